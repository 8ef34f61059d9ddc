//! Bytes to text, for files as editors save them.

/// Reads UTF-8, or UTF-16 with or without a byte-order mark. Bytes that are not UTF-8 count as Latin-1.
/// Every kind of line end becomes `\n`.
pub fn decode(bytes: &[u8]) -> String {
    let text = match bytes {
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
        _ => (bytes.utf8_chunks())
            .flat_map(|chunk| {
                chunk.valid().chars().chain(chunk.invalid().iter().map(|&byte| char::from(byte)))
            })
            .collect(),
    };
    // A final Ctrl-Z is how DOS ended a file.
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
    text.replace("\r\n", "\n").replace('\r', "\n")
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    String::from_utf16_lossy(&bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>())
}

#[cfg(test)]
mod tests {
    use super::decode;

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
