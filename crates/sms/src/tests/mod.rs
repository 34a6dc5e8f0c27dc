mod properties;
mod text;
mod tpdus;

use crate::*;

fn bytes(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).unwrap()
}

fn written(write: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut out = Vec::new();
    write(&mut out);
    out
}

fn submit(data: UserData) -> Submit {
    let destination = Address::international("4918350001".parse().unwrap());
    Submit { reference: 7, destination, wants_report: false, rejects_duplicates: false, validity: None, data }
}

fn halt() -> UserData {
    UserData::from_text("Halt").unwrap().remove(0)
}
