//! Reads the fuzzer's input as edits to genuine bytes, so that decoding gets far before it fails.

const EXTREMES: [u64; 8] = [
    0,
    1,
    127,
    1 << 16,
    (1 << 32) - 1,
    1 << 32,
    (1 << 63) - 1,
    u64::MAX,
];

/// `original` after the edits in `script`, each of four bytes: a place, an action and an argument.
pub fn edit(original: &[u8], script: &[u8]) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for &[low, high, action, argument] in script.as_chunks().0 {
        let at = usize::from(u16::from_le_bytes([low, high])) % (bytes.len() + 1);
        let extreme = EXTREMES[usize::from(argument) % EXTREMES.len()];
        let digits = bytes[at..].iter().take_while(|byte| byte.is_ascii_digit());
        let (removed, inserted) = match action % 6 {
            0 => (1, vec![argument]),
            1 => (1, vec![argument % 8]),
            2 => (0, vec![argument]),
            3 => (argument.into(), Vec::new()),
            4 => (digits.count(), extreme.to_string().into_bytes()),
            _ => (1, varint(extreme)),
        };
        bytes.splice(at..bytes.len().min(at + removed), inserted);
    }
    bytes
}

fn varint(mut number: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
    bytes
}
