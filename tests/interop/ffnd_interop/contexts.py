# mypy: disable-error-code="import-not-found, import-untyped"
"""Application contexts, and the syntax of each. Another protocol needs an entry in `syntax_of`."""

from functools import cache
from types import ModuleType
from typing import Any

from pycrate_asn1dir import TCAP_CAP, TCAP_MAP, TCAP_MAPv2
from pycrate_asn1rt.utils import CLASET_UNIQ

from .syntax import Definition, Syntax

# An object identifier.
Context = tuple[int, ...]

MAP_ARC = (0, 4, 0, 0, 1, 0)
MAP_DIALOGUE = (0, 4, 0, 0, 1, 1, 1, 1)
# TS 29.002 17.3.3.
MAP_CONTEXTS = {
    "networkLocUp": 1,
    "locationCancellation": 2,
    "roamingNumberEnquiry": 3,
    "locationInfoRetrieval": 5,
    "reset": 10,
    "infoRetrieval": 14,
    "subscriberDataMngt": 16,
    "networkFunctionalSs": 18,
    "networkUnstructuredSs": 19,
    "shortMsgGateway": 20,
    "shortMsgMO-Relay": 21,
    "shortMsgAlert": 23,
    "mwdMngt": 24,
    "shortMsgMT-Relay": 25,
    "msPurging": 27,
}

# By phase (TS 29.078 5.6, and GSM 09.78).
CAP_CALLS: dict[int, Context] = {
    1: (0, 4, 0, 0, 1, 0, 50, 0),
    2: (0, 4, 0, 0, 1, 0, 50, 1),
    3: (0, 4, 0, 0, 1, 21, 3, 4),
    4: (0, 4, 0, 0, 1, 23, 3, 4),
}
CAP_SMS: dict[int, Context] = {3: (0, 4, 0, 0, 1, 21, 3, 61), 4: (0, 4, 0, 0, 1, 23, 3, 61)}
CAP_CONTEXTS = {*CAP_CALLS.values(), *CAP_SMS.values()}


def map_context(name: str, version: int) -> Context:
    return *MAP_ARC, MAP_CONTEXTS[name], version


def map_open(destination: bytes, origin: bytes) -> list[Any]:
    """The user information of a dialogue that names both its ends."""
    pdu = "map-open", {"destinationReference": destination, "originationReference": origin}
    return [{"direct-reference": MAP_DIALOGUE, "encoding": ("single-ASN1-type", ("MAP-DialoguePDU", pdu))}]


def is_named(context: Context) -> bool:
    """A dialogue of MAP version 1 has no dialogue portion."""
    return context in CAP_CONTEXTS or context[-1] > 1


def syntax_of(context: Context) -> Syntax:
    """Versions 1 and 2 are read by the ASN.1 of GSM 09.02, which knows nothing of version 3."""
    if context in CAP_CONTEXTS:
        return _cap_syntax()
    assert context[:6] == MAP_ARC, f"no syntax for {context}"
    # USSD has kept its version while it gained fields, such as `msisdn`.
    is_current = context[-1] >= 3 or context == map_context("networkUnstructuredSs", 2)
    return _map_syntax(TCAP_MAP if is_current else TCAP_MAPv2)


@cache
def _map_syntax(protocol: ModuleType) -> Syntax:
    modules = [module for name, module in vars(protocol).items() if name.startswith("MAP")]
    values = [it for module in modules for it in module._all_ if it._mode == "VALUE" and it.TYPE == "CLASS"]

    def definitions(code: str) -> dict[str, Definition]:
        return {it._name: Definition(it._val[code], it._val) for it in values if code in it._val}

    return Syntax(protocol.TCAP_MAP_Messages.TCAP_MAP_Message, definitions("operationCode"), definitions("errorCode"))


@cache
def _cap_syntax() -> Syntax:
    """pycrate has only the ASN.1 of phase 4, of which the earlier phases are subsets."""
    messages = TCAP_CAP.TCAP_CAP_Messages
    by_code = {it["operationCode"]: it for it in messages.AllCAPReturnable._val.root}
    codes = {it._name.removeprefix("opcode-"): it._val for it in TCAP_CAP.CAP_operationcodes._all_}
    operations = {name: Definition(code, by_code[code]) for name, code in codes.items() if code in by_code}
    values = [it for it in TCAP_CAP.CAP_errortypes._all_ if it._mode == "VALUE" and it.TYPE == "CLASS"]
    errors = {it._name: Definition(it._val["errorCode"], it._val) for it in values}
    # pycrate defines releaseSMS, but leaves it out of the table by which it finds the type of an Invoke's argument.
    invoke = messages.TCAP_CAP_Message.get_at(["end", "components", None, "basicROS", "invoke"])
    table, release = invoke._cont["argument"]._const_tab, operations["releaseSMS"]
    table._val.root.append(release.types)
    table._lut[release.code] = CLASET_UNIQ, release.types
    return Syntax(messages.TCAP_CAP_Message, operations, errors)
