//! Decodes source files as people save them.

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and otherwise Latin-1.
pub fn decode(bytes: &[u8]) -> String {
    let text = match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => decode_narrow(rest),
        [0xFF, 0xFE, rest @ ..] => decode_wide(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => decode_wide(rest, u16::from_be_bytes),
        // A program starts with an ASCII character, so its zero byte gives UTF-16 away.
        [1..=127, 0, ..] => decode_wide(bytes, u16::from_le_bytes),
        [0, 1..=127, ..] => decode_wide(bytes, u16::from_be_bytes),
        _ => decode_narrow(bytes),
    };
    with_line_feeds(text)
}

/// Ends every line in a line feed alone.
pub fn with_line_feeds(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

fn decode_narrow(bytes: &[u8]) -> String {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => bytes.iter().map(|&byte| char::from(byte)).collect(),
    }
}

fn decode_wide(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
    char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let clean = "# caf\u{e9}\n(f x)\n";
        let wide =
            |order: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
        let marked = format!("\u{feff}{clean}");
        let forms = [
            clean.replace('\n', "\r\n").into_bytes(),
            clean.replace('\n', "\r").into_bytes(),
            marked.clone().into_bytes(),
            clean.chars().map(|c| c as u8).collect(),
            wide(u16::to_le_bytes, &marked),
            wide(u16::to_be_bytes, &marked),
            wide(u16::to_le_bytes, clean),
            wide(u16::to_be_bytes, clean),
        ];
        for form in forms {
            assert_eq!(decode(&form), clean);
        }
    }
}
