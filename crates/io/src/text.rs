//! Text as it is shown to people.

use std::borrow::Cow;

/// Control characters become their pictures, so that they cannot steer a terminal.
pub(crate) fn visible(letter: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    match letter {
        '\0'..='\x1f' => char::from_u32(CONTROL_PICTURES + u32::from(letter))
            .unwrap_or(char::REPLACEMENT_CHARACTER),
        _ if letter.is_control() => char::REPLACEMENT_CHARACTER,
        _ => letter,
    }
}

pub fn printable(text: &str) -> Cow<'_, str> {
    if text.contains(char::is_control) {
        text.chars().map(visible).collect()
    } else {
        text.into()
    }
}

/// "1 pair", "2 pairs".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
