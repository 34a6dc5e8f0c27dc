//! What a dispatcher system or an SMS centre presents for a phone number.

use axum::Json;
use axum::extract::State;
use ffn_presentation::{Element, Line, Otdi, Party, Screen, SmsOriginator};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::access::Caller;
use crate::extract::{NoQuery, Path, phone};
use crate::{Api, Problem};

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct Presentation {
    pub msisdn: String,
    /// Null if it holds none.
    pub functional_number: Option<String>,
    /// The user-to-user element in hex, with its identifier and length. With no number, its tag is empty.
    pub user_to_user: String,
    /// Five octets in hex. Null if there is no number, or it does not fit.
    pub compressed_otdi: Option<String>,
    /// What a terminal of this network shows: the functional number, or else the phone number.
    pub display: String,
    pub sms_originator: SmsAddress,
}

/// The originating address of a short message (TS 103 418, 5.4.2), in the numbering plan E.164.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct SmsAddress {
    pub digits: String,
    /// `unknown` for 900 and the functional number, `international` for the MSISDN.
    pub type_of_number: String,
}

/// The functional number to present for a phone number
///
/// Its latest registration in force, train numbers before all others. A subscriber's fax and data numbers each have their own.
#[utoipa::path(get, path = "/api/v1/presentation/{msisdn}", tag = "numbers",
    params(("msisdn" = String, Path, description = "International. It need not be a subscriber of this node")),
    responses((status = 200, description = "Also if it holds no number", body = Presentation)))]
pub(crate) async fn get(
    State(api): State<Api>,
    _: Caller,
    _: NoQuery,
    Path(msisdn): Path<String>,
) -> Result<Json<Presentation>, Problem> {
    let msisdn = phone(&msisdn).map_err(|error| Problem::bad("msisdn", error))?;
    let number = api.store().memory().held_by(msisdn).first().map(|held| held.number);
    let party = Party { number, originator: None, line: Some(Line::Phone(msisdn.digits())) };
    let labels = Screen::new(api.settings().rules.networks.home().code).labels(&party);
    let SmsOriginator { digits, type_of_number } = SmsOriginator::new(number, msisdn);
    Ok(Json(Presentation {
        msisdn: msisdn.to_string(),
        functional_number: number.map(|number| number.to_string()),
        user_to_user: hex::encode(Element::presenting(number).encode()),
        compressed_otdi: number.and_then(Otdi::of).map(|otdi| hex::encode(otdi.compressed())),
        display: labels.first().map(ToString::to_string).unwrap_or_default(),
        sms_originator: SmsAddress { digits: digits.to_string(), type_of_number: type_of_number.to_string() },
    }))
}
