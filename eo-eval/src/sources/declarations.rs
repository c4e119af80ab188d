//! What the library of a version declares, as far as the machine must know that before a run.

use std::sync::Arc;

use eo_analysis::Resolution;
use eo_syntax::{Annotation, Attr, AttrId, AttrKind, Expr, Module, Name, Rule};
use rustc_hash::FxHashSet;

use super::{Sources, Unit, internal, joined, parent};
use crate::code::{Form, Kind, Operation};

/// What an object of the library may do with the objects that it is given, beside using them.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Traits {
    /// It has effects, or reads what can change.
    pub acts: bool,
    /// It hands them on to another call.
    pub stores: bool,
    pub copies: bool,
    /// It shows how they are built.
    pub inspects: bool,
    /// It may apply them, or give them back. An atom that only makes data of data does neither.
    pub calls: bool,
    /// It may pass what one of them gives to one of them.
    pub folds: bool,
}

impl Traits {
    pub const NONE: Traits =
        Traits { acts: false, stores: false, copies: false, inspects: false, calls: false, folds: false };

    pub fn or(self, other: Traits) -> Traits {
        Traits {
            acts: self.acts | other.acts,
            stores: self.stores | other.stores,
            copies: self.copies | other.copies,
            inspects: self.inspects | other.inspects,
            calls: self.calls | other.calls,
            folds: self.folds | other.folds,
        }
    }
}

/// The names by which the attributes of the formation `attr` can be taken.
fn public_names(module: &Module, attr: AttrId) -> impl Iterator<Item = &Name> {
    let attrs = module.attrs[attr].value().map_or(&[][..], |value| module.attrs_of(value));
    attrs.iter().map(|&it| &module.attrs[it]).filter(|it| !it.is_test() && !it.anonymous).map(|it| &it.name)
}

impl Sources {
    /// The traits of the library's object with that id: those of its `atoms`, and of all that it names.
    pub fn traits(&self, id: &str, atoms: fn(&str) -> Traits) -> Traits {
        let mut traits = Traits { acts: id.is_empty(), calls: !self.makes_data(id), ..Traits::NONE };
        let (mut seen, mut waiting) = (FxHashSet::default(), vec![Name::from(id)]);
        while let Some(id) = waiting.pop() {
            let Some(unit) = self.library.unit(&internal(&id)).filter(|_| seen.insert(id.clone())) else {
                continue;
            };
            let (module, mut formations) = (unit.module(), vec![(id, unit.module().objects()[0])]);
            while let Some((id, attr)) = formations.pop() {
                let Some(formation) = module.attrs[attr].value().and_then(|it| module.formation(it)) else {
                    continue;
                };
                // Whether a formation acts is seen from the atoms that it names.
                let own = atoms(&id);
                traits = traits.or(Traits { acts: own.acts && formation.atom.is_some(), ..own });
                let inner =
                    |&it: &AttrId| (joined(&id, module.attrs[it].written_name().map_or("[]", |it| it)), it);
                formations.extend(formation.attrs.iter().map(inner));
            }
            waiting.extend(module.exprs.iter().filter_map(|(expr, _)| match unit.names.resolution(expr)? {
                Resolution::Global(id) => Some(id.clone()),
                _ => None,
            }));
        }
        traits
    }

    /// Whether the object with that id is an atom that is declared to give data, and to take no function.
    fn makes_data(&self, id: &str) -> bool {
        let Some(module) = self.library.unit(&internal(id)).map(|unit| unit.module()) else { return false };
        let formation = module.attrs[module.objects()[0]].value().and_then(|value| module.formation(value));
        let is_data = |made: &str| self.data_types().any(|it| it == made);
        let takes_function = |attr: &Attr| {
            matches!(attr.kind, AttrKind::Free { annotation: Some(Annotation::Callback(_)), .. })
        };
        formation.and_then(|it| it.atom.as_ref()?.strip_prefix("Q.")).is_some_and(is_data)
            && !module.attrs.values().any(takes_function)
    }

    /// The ids of the library's objects that a dispatch of `name` may find in a package.
    pub fn library_members<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        let ends_so = move |path: &str| path.strip_suffix(name).is_some_and(|rest| rest.ends_with('.'));
        let is_named = move |it: &&eo_analysis::LibraryObject| {
            it.is_method && ends_so(&it.id) || it.path.as_deref().is_some_and(ends_so)
        };
        self.library.objects().filter(is_named).map(|object| object.id.as_str())
    }

    /// Whether the data of a program, or with `is_internal` that of the library's own code, has the method with that id.
    pub fn has_method(&self, id: &str, is_internal: bool) -> bool {
        if self.library.id_at(&internal(id)).is_some() {
            let is_in_package = self.profile.follows(Rule::PackageMethods) && self.id_at(id) == Some(id);
            return is_internal || is_in_package || self.is_method(&internal(id));
        }
        let Some((owner, name)) = id.rsplit_once('.') else { return false };
        self.library.unit(&internal(owner)).is_some_and(|unit| {
            let module = unit.module();
            let mut values = module.attrs.values().filter(|it| it.name == name).filter_map(|it| it.value());
            values.any(|value| module.formation(value).is_some_and(|it| it.atom.is_some()))
        })
    }

    /// The ids of the library's objects that plain data stands for.
    pub(super) fn data_types(&self) -> impl Iterator<Item = &'static str> + use<> {
        let profile = self.profile;
        Kind::ALL.into_iter().map(move |kind| kind.id(profile)).chain(["true", "false"])
    }

    fn data_units(&self) -> impl Iterator<Item = &Arc<Unit>> {
        self.data_types().filter_map(|id| self.library.unit(&internal(id)))
    }

    /// The attributes that the types of plain data declare. The machine and the atoms may take those from any object.
    pub(super) fn declared_by_data(&self) -> impl Iterator<Item = &Name> {
        self.data_units().flat_map(|unit| public_names(unit.module(), unit.module().objects()[0]))
    }

    pub fn is_member_of_data(&self, id: &str) -> bool {
        parent(id).is_some_and(|owner| self.data_types().any(|it| it == owner))
    }

    pub fn is_declared_by_data(&self, name: &str) -> bool {
        self.declared_by_data().any(|declared| declared == name)
    }

    /// Whether the library's formation with that id is one that the machine can do without.
    pub fn is_intrinsic(&self, id: &str) -> bool {
        let is_operation = |(owner, name)| Operation::exists(name) && self.data_types().any(|it| it == owner);
        Form::of(id).is_some() || id.rsplit_once('.').is_some_and(is_operation)
    }

    /// The attributes of the objects of the [`Operation`] with that name, or of the [`Form`] with that id.
    pub fn declared_by(&self, intrinsic: &str) -> FxHashSet<Name> {
        let mut names = self.pulled_names().clone();
        let ids = self.data_types().map(|owner| joined(owner, intrinsic));
        let ids = ids.chain(Form::of(intrinsic).map(|_| intrinsic.into()));
        for module in ids.filter_map(|id| self.library.unit(&internal(&id))).map(|unit| unit.module()) {
            names.extend(public_names(module, module.objects()[0]).cloned());
        }
        let mut is_given = false;
        for module in self.data_units().map(|unit| unit.module()) {
            for (id, attr) in module.attrs.iter().filter(|(_, attr)| attr.name == intrinsic) {
                names.extend(public_names(module, id).cloned());
                is_given |= attr.is_free();
            }
        }
        // A type that has it as a free attribute gets it where its values are made, as `true` gives `if` to `bool`.
        for module in self.data_units().map(|unit| unit.module()).filter(|_| is_given) {
            let arguments = module.exprs.values().flat_map(|expr| match expr {
                Expr::Apply { args, .. } => &args[..],
                _ => &[],
            });
            let attrs = arguments.flat_map(|arg| module.attrs_of(arg.value)).map(|&it| &module.attrs[it]);
            names.extend(attrs.filter(|attr| !attr.anonymous).map(|attr| attr.name.clone()));
        }
        names
    }

    /// Every attribute inside the objects of a pulled library that the machine can do without. Each of
    /// those may decorate another, as `at` does an `if`.
    pub fn pulled_names(&self) -> &FxHashSet<Name> {
        self.user.pulled_names.get_or_init(|| {
            let mut names = FxHashSet::default();
            for unit in self.user_units().filter(|unit| unit.is_pulled) {
                let module = unit.module();
                for (&object, id) in &unit.ids {
                    let inner = module.attrs[object].value().map_or(&[][..], |it| module.attrs_of(it));
                    let inner =
                        inner.iter().filter(|&&it| self.is_intrinsic(&joined(id, &module.attrs[it].name)));
                    let chosen = inner.copied().chain(self.is_intrinsic(id).then_some(object));
                    names.extend(chosen.flat_map(|attr| public_names(module, attr)).cloned());
                    // What `true` gives to `bool` has no name.
                    if parent(id).is_none()
                        && module.attrs[object].value().and_then(|it| module.formation(it)).is_none()
                    {
                        names.extend(
                            module.attrs.values().filter(|it| it.is_free()).map(|it| it.name.clone()),
                        );
                    }
                }
            }
            names.remove("@");
            names
        })
    }
}
