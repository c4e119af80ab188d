//! The user's settings, which a client may send in parts and among those of other tools.

use eo_syntax::Version;
use serde_json::Value;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Settings {
    pub dialect: Option<Version>,
    pub run_on_save: bool,
    pub binding_hints: bool,
    pub parent_hints: bool,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings { dialect: None, run_on_save: true, binding_hints: true, parent_hints: true }
    }
}

impl Settings {
    /// Our section of what a client has sent, if it sent one: under `eo`, or bare.
    pub(crate) fn section(sent: &Value) -> Option<&Value> {
        let is_bare = ["dialect", "runOnSave", "inlayHints"].iter().any(|key| sent.get(key).is_some());
        sent.get("eo").filter(|section| section.is_object()).or(is_bare.then_some(sent))
    }

    /// Takes the keys that `section` has; `null` stands for the default. A key that is absent or wrong
    /// stays as it was. Gives what is wrong.
    pub(crate) fn update(&mut self, section: &Value) -> Vec<String> {
        let mut problems = Vec::new();
        let hints = &section["inlayHints"];
        for (name, given, switch) in [
            ("runOnSave", section.get("runOnSave"), &mut self.run_on_save),
            ("inlayHints.bindings", hints.get("bindings"), &mut self.binding_hints),
            ("inlayHints.parents", hints.get("parents"), &mut self.parent_hints),
        ] {
            match given {
                None => {}
                Some(Value::Null | Value::Bool(_)) => *switch = given != Some(&Value::Bool(false)),
                Some(_) => problems.push(format!("eo.{name}: it must be true or false")),
            }
        }
        match section.get("dialect").map(|given| given.as_str().or(given.is_null().then_some("auto"))) {
            None => {}
            Some(Some("auto" | "")) => self.dialect = None,
            Some(Some(name)) => match name.parse() {
                Ok(version) => self.dialect = Some(version),
                Err(problem) => problems.push(format!("eo.dialect: {problem}")),
            },
            Some(None) => problems.push("eo.dialect: it must be a string".to_owned()),
        }
        problems
    }
}
