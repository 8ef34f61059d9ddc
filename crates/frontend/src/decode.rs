//! Bytes to text, for files as editors save them.

use std::borrow::Cow;

/// Reads UTF-8, or UTF-16 with or without a byte-order mark. Bytes that are not UTF-8 count as Windows-1252,
/// which holds Latin-1. CR LF and CR become `\n`.
pub fn decode(bytes: &[u8]) -> String {
    let text: Cow<str> = match bytes {
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes).into(),
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes).into(),
        _ => str::from_utf8(bytes).map_or_else(|_| mixed(bytes).into(), Cow::Borrowed),
    };
    // A final Ctrl-Z is how DOS ended a file.
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() }
}

fn mixed(bytes: &[u8]) -> String {
    (bytes.utf8_chunks())
        .flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(|&byte| windows_1252(byte))))
        .collect()
}

/// Makes `\n` of every character that Unicode counts as a line break, since an editor may show what follows it
/// on a line of its own. Blanks before the `\n` keep each byte in its place.
pub fn plain_line_breaks(text: &str) -> Cow<'_, str> {
    const BREAKS: [char; 6] = ['\r', '\u{B}', '\u{C}', '\u{85}', '\u{2028}', '\u{2029}'];
    let mut plain = Cow::Borrowed(text);
    for (at, found) in BREAKS.into_iter().flat_map(|character| text.match_indices(character)) {
        if !text[at..].starts_with("\r\n") {
            plain.to_mut().replace_range(at..at + found.len(), &"  \n"[3 - found.len()..]);
        }
    }
    plain
}

fn windows_1252(byte: u8) -> char {
    const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";
    byte.checked_sub(0x80).and_then(|index| FROM_0X80.chars().nth(index.into())).unwrap_or(byte.into())
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    String::from_utf16_lossy(&bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>())
}

#[cfg(test)]
mod tests {
    use super::{decode, plain_line_breaks};

    #[test]
    fn the_punctuation_of_windows_1252() {
        assert_eq!(decode(b"\x80 \x85 \x93\x96\x94 \x92 \x9F\xA0\xFF"), "€ … “–” ’ Ÿ\u{A0}ÿ");
    }

    #[test]
    fn line_breaks_keep_their_bytes() {
        let plain = plain_line_breaks("a\rb\r\nc\u{B}d\u{C}e\u{85}f\u{2028}g\u{2029}é");
        assert_eq!(plain, "a\nb\r\nc\nd\ne \nf  \ng  \né");
    }

    #[test]
    fn encodings_and_line_ends() {
        let utf16 =
            |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        let saved = [
            b"\xEF\xBB\xBFa \xC3\xA9\r\nb".to_vec(),
            b"a \xE9\rb".to_vec(),
            utf16("\u{FEFF}a é\r\nb", u16::to_le_bytes),
            utf16("\u{FEFF}a é\nb", u16::to_be_bytes),
            utf16("a é\nb", u16::to_le_bytes),
        ];
        for bytes in saved {
            assert_eq!(decode(&bytes), "a é\nb", "{bytes:?}");
        }
    }
}
