//! Where a message goes: by point code, or after global title translation (Q.714 2.4).

use ffn_m3ua::{Data, PointCode};
use ffn_sccp::{MANAGEMENT_SSN, Management, ManagementType, Message, ReturnCause};

use super::port::Port;
use super::{Event, Hub};

impl Hub {
    pub(super) fn relay(&self, from: &Port, data: Data<'_>) {
        if data.dpc != self.point_code() {
            return match self.port_for(data.dpc) {
                // MTP has no way to bring back what it drops under congestion.
                Some(port) => _ = port.send(self, data),
                None => from.announce(self, data.dpc, false),
            };
        }
        let (Data::SCCP, Ok(message)) = (data.si, Message::decode(data.payload)) else { return };
        let delivered = if message.called.routes_on_ssn() {
            self.answer_management(from, data, &message)
        } else {
            self.translate(data, &message)
        };
        if let Err(cause) = delivered {
            self.report(Event::Undeliverable { called: message.called.into(), cause });
            if let Some(returned) = message.returned(cause) {
                _ = self.send_back(from, data, &returned.to_vec());
            }
        }
    }

    fn point_code(&self) -> PointCode {
        self.config.point_code.into()
    }

    fn translate(&self, data: Data<'_>, message: &Message<'_>) -> Result<(), ReturnCause> {
        let title = message.called.digits().ok_or(ReturnCause::NoTranslationForNature)?;
        let dpc = *self.config.translations.get(title).ok_or(ReturnCause::NoTranslationForAddress)?;
        let packet = message.relayed()?.to_packet().map_err(|_| ReturnCause::ErrorInLocalProcessing)?;
        let port = self.port_for(dpc).ok_or(ReturnCause::MtpFailure)?;
        // The answer to a caller that routes on its subsystem number has to find that caller's point code.
        let opc = if message.calling.routes_on_ssn() { data.opc } else { self.point_code() };
        port.send(self, Data { opc, dpc, payload: &packet.to_vec(), ..data })
    }

    /// SCCP management is the STP's only subsystem (Q.714 5.3.4.3).
    fn answer_management(&self, from: &Port, data: Data<'_>, message: &Message<'_>) -> Result<(), ReturnCause> {
        if message.called.ssn() != Some(MANAGEMENT_SSN) {
            return Err(ReturnCause::UnequippedUser);
        }
        match (Management::decode(message.data), data.opc.to_itu()) {
            (Ok(Management { kind: ManagementType::StatusTest, affected, .. }), Some(asker))
                if affected.ssn == MANAGEMENT_SSN =>
            {
                let allowed = Management::new(ManagementType::Allowed, affected);
                self.send_back(from, data, &allowed.to_unitdata(self.config.point_code, asker))
            }
            _ => Ok(()),
        }
    }

    fn send_back(&self, from: &Port, data: Data<'_>, payload: &[u8]) -> Result<(), ReturnCause> {
        from.send(self, Data { opc: self.point_code(), dpc: data.opc, payload, ..data })
    }
}
