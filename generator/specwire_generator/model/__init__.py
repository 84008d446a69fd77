"""The model, its builder, and the passes that every encoding shares."""

from .encoding import Encoding
from .protocol import (
    INVALID,
    RECORD,
    Compound,
    Enum,
    ErrorCode,
    Field,
    Kind,
    Member,
    Protocol,
    Record,
    Rule,
    Test,
    Topic,
    Type,
    Value,
    integer_type,
)

__all__ = [
    "INVALID",
    "RECORD",
    "Compound",
    "Encoding",
    "Enum",
    "ErrorCode",
    "Field",
    "Kind",
    "Member",
    "Protocol",
    "Record",
    "Rule",
    "Test",
    "Topic",
    "Type",
    "Value",
    "integer_type",
]
