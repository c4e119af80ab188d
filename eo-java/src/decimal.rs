//! The decimal digits of a `double`.

/// A magnitude as `0.DIGITS` times ten to the power `point`. Zero has no digits.
pub(crate) struct Decimal {
    digits: Vec<u8>,
    point: isize,
}

impl Decimal {
    /// The fewest digits that tell a finite number from its neighbours. Java takes two at least, the closest
    /// ones, and of two that are as close the even one.
    pub fn of(number: f64) -> Decimal {
        let shortest = format!("{:e}", number.abs());
        let places = shortest.find('e').unwrap_or_default().saturating_sub(2).max(1);
        let closest = format!("{:.places$e}", number.abs());
        let text = if closest.parse() == Ok(number.abs()) { closest } else { shortest };
        let (digits, exponent) = text.split_once('e').unwrap_or_default();
        let digits = digits.replace('.', "").trim_end_matches('0').into();
        Decimal { digits, point: exponent.parse::<isize>().unwrap_or_default() + 1 }
    }

    /// The power of ten of the first digit.
    pub fn exponent(&self) -> isize {
        self.point - 1
    }

    /// To that many digits after the point.
    pub fn rounded_at(self, places: usize) -> Decimal {
        match usize::try_from(self.point + places as isize) {
            Ok(count) => self.rounded(count),
            Err(_) => Decimal { digits: Vec::new(), point: 1 },
        }
    }

    /// To that many digits in all. Java rounds these digits half up, not the exact value, so 0.125 and
    /// 1.005 both go upwards, unlike in C.
    pub fn rounded(mut self, count: usize) -> Decimal {
        let goes_up = self.digits.get(count).is_some_and(|&next| next >= b'5');
        self.digits.truncate(count);
        if goes_up {
            while self.digits.pop_if(|digit| *digit == b'9').is_some() {}
            match self.digits.last_mut() {
                Some(last) => *last += 1,
                None => (self.digits, self.point) = (vec![b'1'], self.point + 1),
            }
        }
        self
    }

    /// The digits before the point, and `places` digits after it.
    pub fn plain(&self, places: usize) -> (String, String) {
        let whole = self.digits_in((self.point - 1).min(0)..self.point);
        (whole, self.digits_in(self.point..self.point + places as isize))
    }

    /// The first digit, and `places` more.
    pub fn scientific(&self, places: usize) -> (String, String) {
        (self.digits_in(0..1), self.digits_in(1..1 + places as isize))
    }

    fn digits_in(&self, positions: std::ops::Range<isize>) -> String {
        let digit = |position| usize::try_from(position).ok().and_then(|position| self.digits.get(position));
        positions.map(|position| digit(position).map_or('0', |&digit| digit.into())).collect()
    }
}

/// `Double.toString`: always with a point, and with an exponent outside 0.001 to ten million.
pub fn double_to_string(number: f64) -> String {
    if !number.is_finite() {
        return number.to_string().replace("inf", "Infinity");
    }
    let (decimal, sign) = (Decimal::of(number), if number.is_sign_negative() { "-" } else { "" });
    let count = decimal.digits.len() as isize;
    if (-3..7).contains(&decimal.exponent()) {
        let (whole, fraction) = decimal.plain((count - decimal.point).max(1) as usize);
        return format!("{sign}{whole}.{fraction}");
    }
    let (first, rest) = decimal.scientific((count - 1).max(1) as usize);
    format!("{sign}{first}.{rest}E{}", decimal.exponent())
}
