//! What is done to the JSON without knowing its structure.

use std::borrow::Cow;

use serde_json::Value;

/// Spells `66.0` and `6.6e1` as `66`, since glTF allows them for an integer. Lines stay where they are.
pub fn with_plain_integers(json: &str) -> Cow<'_, str> {
    let (bytes, mut plain, mut copied, mut at) = (json.as_bytes(), String::new(), 0, 0);
    while let Some(&first) = bytes.get(at) {
        let start = at;
        at += 1;
        if first == b'"' {
            while let Some(length) = bytes.get(at..).and_then(|rest| memchr::memchr2(b'"', b'\\', rest)) {
                at += length + 1;
                if bytes[at - 1] == b'"' {
                    break;
                }
                at += 1;
            }
        } else if first == b'-' || first.is_ascii_digit() {
            at += bytes[at..].iter().take_while(|byte| byte.is_ascii_digit() || b".eE+-".contains(byte)).count();
            let number = Some(&json[start..at]).filter(|number| first != b'-' && number.contains(['.', 'e', 'E']));
            if let Some(whole) =
                number.and_then(|number| number.parse::<f64>().ok()).filter(|&x| f64::from(x as u32) == x)
            {
                plain.extend([&json[copied..start], &whole.to_string()]);
                copied = at;
            }
        }
    }
    if copied == 0 { json.into() } else { (plain + &json[copied..]).into() }
}

/// Calls `see` with each member of each object, at any depth. Extras are the user's own, and are not entered.
pub fn visit(value: &mut Value, see: &mut dyn FnMut(&str, &mut Value)) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| visit(item, see)),
        Value::Object(members) => {
            for (key, member) in members.iter_mut().filter(|(key, _)| *key != "extras") {
                see(key, member);
                visit(member, see);
            }
        }
        _ => {}
    }
}

/// Every index in a value, at any depth.
pub fn indices(value: &Value) -> Vec<usize> {
    match value {
        Value::Array(items) => items.iter().flat_map(indices).collect(),
        Value::Object(members) => members.values().flat_map(indices).collect(),
        single => single.as_u64().into_iter().map(|index| index as usize).collect(),
    }
}
