use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::vector::xor;
use super::*;

/// K, OPc, RAND, SQN, AMF, f1, f1*, f2, f3, f4, f5, f5*.
const TS_35_208: [&str; 5] = [
    "465b5ce8b199b49faa5f0a2ee238a6bc cd63cb71954a9f4e48a5994e37a02baf 23553cbe9637a89d218ae64dae47bf35
     ff9bb4d0b607 b9b9 4a9ffac354dfafb3 01cfaf9ec4e871e9 a54211d5e3ba50bf
     b40ba9a3c58b2a05bbf0d987b21bf8cb f769bcd751044604127672711c6d3441 aa689c648370 451e8beca43b",
    "0396eb317b6d1c36f19c1c84cd6ffd16 53c15671c60a4b731c55b4a441c0bde2 c00d603103dcee52c4478119494202e8
     fd8eef40df7d af17 5df5b31807e258b0 a8c016e51ef4a343 d3a628ed988620f0
     58c433ff7a7082acd424220f2b67c556 21a8c1f929702adb3e738488b9f5c5da c47783995f72 30f1197061c1",
    "fec86ba6eb707ed08905757b1bb44b8f 1006020f0a478bf6b699f15c062e42b3 9f7c8d021accf4db213ccff0c7f71a6a
     9d0277595ffc 725c 9cabc3e99baf7281 95814ba2b3044324 8011c48c0c214ed2
     5dbdbb2954e8f3cde665b046179a5098 59a92d3b476a0443487055cf88b2307b 33484dc2136b deacdd848cc6",
    "9e5944aea94b81165c82fbf9f32db751 a64a507ae1a2a98bb88eb4210135dc87 ce83dbc54ac0274a157c17f80d017bd6
     0b604a81eca8 9e09 74a58220cba84c49 ac2cc74a96871837 f365cd683cd92e96
     e203edb3971574f5a94b0d61b816345d 0c4524adeac041c4dd830d20854fc46b f0b9c08ad02e 6085a86c6f63",
    "4ab1deb05ca6ceb051fc98e77d026a84 dcf07cbd51855290b92a07a9891e523e 74b0cd6031a1c8339b2b6ce2b8c4a186
     e880a1b580b6 9f07 49e785dd12626ef2 9e85790336bb3fa2 5860fc1bce351e7e
     7657766b373d1c2138f307e3de9242f9 1c42e960d89b8fa99f2744e0708ccb53 31e11a609118 fe2555e54aa9",
];

fn octets<const N: usize>(text: &str) -> [u8; N] {
    hex::decode(text).unwrap().try_into().unwrap()
}

fn set(index: usize) -> (Keys, [&'static str; 10]) {
    let fields: Vec<_> = TS_35_208[index].split_whitespace().collect();
    (Keys { k: fields[0].parse().unwrap(), opc: fields[1].parse().unwrap() }, fields[2..].try_into().unwrap())
}

#[test]
fn ts_35_208_quintuplets_and_the_resynchronisation_functions() {
    for (keys, [rand, sqn, amf, f1, f1_star, f2, f3, f4, f5, f5_star]) in (0..TS_35_208.len()).map(set) {
        let (rand, sqn) = (octets(rand), octets(sqn));
        let autn = octets(&format!("{}{amf}{f1}", hex::encode(xor(sqn, octets(f5)))));
        let expected = Quintuplet { rand, xres: octets(f2), ck: octets(f3), ik: octets(f4), autn };
        assert_eq!(keys.quintuplet_with(rand, Sqn(sqn), octets(amf)), expected);
        assert_eq!(keys.milenage().f1star(&rand, &sqn, &octets(amf)), octets(f1_star));
        assert_eq!(keys.auts(rand, Sqn(sqn))[..6], xor(sqn, octets(f5_star)));
        assert_eq!(Card::new(keys, None).answer(rand, autn), Ok(octets(f2)));
    }
}

#[test]
fn ts_33_102_6_8_1_2_a_triplet_is_a_folded_quintuplet() {
    let (keys, [rand, ..]) = set(0);
    let rand = octets(rand);
    assert_eq!(keys.triplet(rand), Triplet { rand, sres: octets("46f8416a"), kc: octets("eae4be823af9a08b") });
}

#[test]
fn ts_33_102_6_3_3_a_card_takes_a_vector_once_and_then_says_how_far_it_is() {
    let ((keys, _), (other, _)) = (set(0), set(1));
    let mut card = Card::new(keys.clone(), None);
    let [early, late] = [(7, 1), (9, 2)].map(|(counter, index)| Sqn::new(counter, index).unwrap());
    let [first, second] = [early, late].map(|sqn| keys.quintuplet([1; 16], sqn));
    assert_eq!(card.answer(second.rand, second.autn), Ok(second.xres));
    assert_eq!(card.answer(first.rand, first.autn), Ok(first.xres));
    let Err(Refusal::Stale(auts)) = card.answer(first.rand, first.autn) else { panic!() };
    assert_eq!(keys.resynchronise(first.rand, auts), Some(late));
    assert_eq!((other.resynchronise(first.rand, auts), keys.resynchronise([2; 16], auts)), (None, None));
    assert_eq!(card.answer([1; 16], other.quintuplet([1; 16], late).autn), Err(Refusal::Mac));
}

#[test]
fn a_sequence_number_does_not_wrap() {
    assert_eq!(Sqn::new((1 << 43) - 1, 63), Some(Sqn([0xFF; 6])));
    assert_eq!((Sqn::new(1 << 43, 0), Sqn::new(u64::MAX, 0)), (None, None));
}

#[test]
fn sealed_keys_open_only_for_their_owner_and_in_their_vault() {
    let (keys, vault) = (set(0).0, Vault::new(&[1; 32].into()));
    let mut sealed = vault.seal("262101", &keys);
    assert!(!sealed.windows(4).any(|part| keys.k.0.starts_with(part) || keys.opc.0.starts_with(part)));
    assert_eq!(sealed, vault.seal("262101", &keys));
    assert_eq!(vault.open("262101", &sealed).unwrap().triplet([0; 16]), keys.triplet([0; 16]));
    assert_eq!(vault.open("262102", &sealed).unwrap_err(), Unsealable::Damaged);
    assert_eq!(Vault::new(&[2; 32].into()).open("262101", &sealed).unwrap_err(), Unsealable::OtherVault);
    sealed[9] ^= 1;
    assert_eq!(vault.open("262101", &sealed).unwrap_err(), Unsealable::Damaged);
}

#[test]
fn a_key_is_read_as_people_write_it_and_is_never_shown() {
    for text in ["0x00FF10ab", "00 ff 10 AB\n", "00:ff:10:ab"] {
        assert_eq!(*text.parse::<Key<4>>().unwrap().0, [0, 0xFF, 0x10, 0xAB]);
    }
    for text in ["00ff10a", "00ff10abc0", "00ff10ag", ""] {
        assert_eq!(text.parse::<Key<4>>().unwrap_err().to_string(), "a key has 8 hexadecimal digits");
    }
    assert_eq!(format!("{:?}", set(0).0), "Keys { k: (secret), opc: (secret) }");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(35_208), failure_persistence: None, ..Default::default() })]

    #[test]
    fn arbitrary_input_is_refused(text in ".{0,31}", auts: Auts, tail: Vec<u8>) {
        let vault = Vault::new(&[1; 32].into());
        prop_assert!(text.parse::<Key>().is_err());
        prop_assert_eq!(set(0).0.resynchronise([0; 16], auts), None);
        prop_assert!(vault.open(&text, &[&vault.mark()[..], &tail].concat()).is_err());
    }
}
