"""One of pycrate's compiled protocols, which reads and writes whole TCAP messages."""

from dataclasses import dataclass
from typing import Any

from .components import Component, Error, Invoke, Reject, Result

# pycrate's form of a TCAP message: its kind and its fields.
Tcap = tuple[str, dict[str, Any]]


@dataclass(frozen=True)
class Definition:
    """Of an operation or an error. `types` has the ArgumentType, ResultType or ParameterType."""

    code: tuple[str, int]
    types: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Syntax:
    message_type: Any
    operations: dict[str, Definition]
    errors: dict[str, Definition]

    def encode(self, message: Tcap) -> bytes:
        return bytes(self.message_type.to_ber(message))

    def decode(self, octets: bytes) -> Tcap:
        """pycrate passes over some elements that it cannot place, so what it has read must give the same octets."""
        try:
            self.message_type.from_ber(octets)
            message: Tcap = self.message_type.get_val()
            again = self.encode(message)
        except Exception as fault:
            raise AssertionError(f"pycrate cannot read {octets.hex()}") from fault
        assert again == octets, f"pycrate reads {octets.hex()} as {again.hex()}: {message}"
        assert "'_unk_" not in repr(message) and "'_ext_" not in repr(message), f"{octets.hex()} is {message}"
        return message

    def write_component(self, component: Component) -> Any:
        fields: dict[str, Any] = {"invokeId": ("present", component.id)}
        match component:
            case Invoke(name, argument):
                kind, operation = "invoke", self.operations[name]
                fields |= {"opcode": operation.code} | _open(operation, "argument", argument)
            case Result(name, value):
                kind = "returnResult"
                if name:
                    operation = self.operations[name]
                    fields["result"] = {"opcode": operation.code} | _open(operation, "result", value)
            case Error(name, parameter):
                kind, error = "returnError", self.errors[name]
                fields |= {"errcode": error.code} | _open(error, "parameter", parameter)
            case Reject(problem):
                kind, fields["problem"] = "reject", problem
        return "basicROS", (kind, fields)

    def read_component(self, value: Any) -> Component:
        _, (kind, fields) = value
        _, invoke_id = fields["invokeId"]
        match kind:
            case "invoke":
                return Invoke(_name(self.operations, fields["opcode"]), _value(fields, "argument"), invoke_id)
            case "returnResult" if result := fields.get("result"):
                return Result(_name(self.operations, result["opcode"]), _value(result, "result"), invoke_id)
            case "returnResult":
                return Result(id=invoke_id)
            case "returnError":
                return Error(_name(self.errors, fields["errcode"]), _value(fields, "parameter"), invoke_id)
            case "reject":
                return Reject(fields["problem"], invoke_id)
        raise AssertionError(f"unexpected component: {value}")


def _open(definition: Definition, field: str, value: Any) -> dict[str, Any]:
    """A field of an open type, whose value is given with its type."""
    return {} if value is None else {field: (definition.types[f"{field.title()}Type"], value)}


def _value(fields: dict[str, Any], field: str) -> Any:
    return fields[field][1] if field in fields else None


def _name(definitions: dict[str, Definition], code: tuple[str, int]) -> str:
    (name,) = (name for name, definition in definitions.items() if definition.code == code)
    return name
