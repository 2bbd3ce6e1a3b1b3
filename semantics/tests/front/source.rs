//! Files as people save them.

use plumbline_semantics::source::{FILE_BYTES, Position, decode, position};

const TEXT: &str = "(* café *)\nlet x =\t1";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_encoding_gives_the_same_text() {
    for text in [TEXT.to_owned(), TEXT.replace('\n', "\r\n"), TEXT.replace('\n', "\r")] {
        let mut files = vec![text.chars().map(|c| c as u8).collect()];
        for text in [format!("\u{FEFF}{text}"), text] {
            files.extend([utf16(&text, u16::to_le_bytes), utf16(&text, u16::to_be_bytes), text.into_bytes()]);
        }
        for file in files {
            assert_eq!(decode(&file).as_deref(), Ok(TEXT), "{file:?}");
        }
    }
}

#[test]
fn what_is_no_source_is_named() {
    let large = vec![b'a'; FILE_BYTES + 1];
    let files: [(&[u8], &str); 8] = [
        (b"", "empty"),
        (b"\xEF\xBB\xBF \n", "empty"),
        (b"\xFF\xFE", "empty"),
        (b"\x7FELF\x02\x01\x01\0\0\0", "binary"),
        (b"\x89PNG\r\n\x1A\n\x01", "binary"),
        (b"\xFF\xFEa\0b", "binary"),
        (b"\xFF\xFE\0\0a\0\0\0", "UTF-32"),
        (&large, "too large"),
    ];
    for (bytes, cause) in files {
        assert!(decode(bytes).unwrap_err().message.contains(cause), "{cause}");
    }
}

#[test]
fn positions_count_characters_from_one() {
    let at = |piece| position(TEXT, TEXT.find(piece).unwrap() as u32);
    assert_eq!([at("(*"), at("*)"), at("1")].map(|place| place.to_string()), ["1:1", "1:9", "2:9"]);
    assert_eq!(position(TEXT, u32::MAX), Position { line: 2, column: 10 });
}
