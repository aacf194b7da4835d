"""The base classes and scalar types of all models."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator, ValidationError

from mediad.model.errors import InvalidParams
from mediad.model.field_docs import describe_fields
from mediad.text.names import Name, Vocabulary
from mediad.text.quoting import printable

MAX_STREAM_ID = 63
_MOST_REPORTED_FIELDS = 20

U8 = Annotated[int, Field(strict=True, ge=0, le=2**8 - 1)]
U16 = Annotated[int, Field(strict=True, ge=0, le=2**16 - 1)]
U32 = Annotated[int, Field(strict=True, ge=0, le=2**32 - 1)]
U64 = Annotated[int, Field(strict=True, ge=0, le=2**64 - 1)]
S32 = Annotated[int, Field(strict=True, ge=-(2**31), le=2**31 - 1)]
Flag = Annotated[bool, Field(strict=True)]
StreamId = Annotated[int, Field(strict=True, ge=0, le=MAX_STREAM_ID)]
ANY_CASE = BeforeValidator(lambda word: word.strip().lower() if isinstance(word, str) else word)
Selector = Annotated[str, Field(strict=True, min_length=1, max_length=256)]


def version_up_to(newest: int) -> BeforeValidator:
    """Refuse a stored file's version unless this mediad can read it."""
    or_older = ", or 1 in an older file" if newest > 1 else ""
    readable = f"up to {newest}" if newest > 1 else "only 1"

    def check(value: object) -> object:
        if type(value) is not int or value < 1:
            raise ValueError(f"it must be the number {newest}{or_older}")
        if value > newest:
            why = f"this is version {value}, but this mediad reads {readable}"
            raise ValueError(f"{why}; upgrade mediad")
        return value

    return BeforeValidator(check)


Version = Annotated[Literal[1], version_up_to(1)]
"""Of a stored file's format."""


class Model(BaseModel):
    """Something that clients send. Unknown fields are refused, as they are usually typos."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, defer_build=True, json_schema_extra=describe_fields
    )

    @classmethod
    def model_rebuild(cls, **options: Any) -> bool | None:
        """Build the models within first, so that all who hold one share its validator."""
        for field in cls.__pydantic_fields__.values():
            for inner in _models_in(field.annotation):
                if not inner.__pydantic_complete__:
                    inner.model_rebuild()
        return super().model_rebuild(**options)


def _models_in(annotation: object) -> Iterator[type[Model]]:
    if isinstance(annotation, type) and issubclass(annotation, Model):
        yield annotation
    for part in get_args(annotation):
        yield from _models_in(part)


class Result(Model):
    """Something that only the daemon sends. It may gain fields, which old clients ignore."""

    model_config = ConfigDict(extra="ignore")


def omitted(default: object = None) -> Any:
    """Declare an optional field that is left out of the JSON while it has its default."""
    return Field(default=default, exclude_if=lambda value: value == default)


def named(vocabulary: Vocabulary) -> PlainValidator:
    """Validate any spelling of a constant into its canonical name."""

    def canonical(value: object) -> Name:
        if isinstance(value, bool) or not isinstance(value, str | int):
            raise ValueError(f"a {vocabulary.what} is a name or a number")
        return vocabulary.name(vocabulary.number(value))

    return PlainValidator(canonical, json_schema_input_type=Name)


def named_flags(vocabulary: Vocabulary) -> PlainValidator:
    """Validate a list of flags, one flag or a mask into a list of canonical names."""

    def canonical(value: object) -> list[Name]:
        given: list[Any] = value if isinstance(value, list) else [value]
        if any(isinstance(flag, bool) or not isinstance(flag, str | int) for flag in given):
            raise ValueError(f"a {vocabulary.what} is a name or a number")
        return vocabulary.flag_names(vocabulary.mask(given))

    return PlainValidator(canonical, json_schema_input_type=list[Name] | Name)


def invalid_params(error: ValidationError) -> InvalidParams:
    """Restate pydantic's findings, each under a path such as `formats[0].format.width`."""
    problems: dict[str, str] = {}
    for found in error.errors(include_url=False, include_input=False)[:_MOST_REPORTED_FIELDS]:
        parts = (f"[{p}]" if isinstance(p, int) else f".{printable(p[:80])}" for p in found["loc"])
        unknown = found["type"] == "extra_forbidden"
        message = "unknown field" if unknown else found["msg"].removeprefix("Value error, ")
        problems.setdefault("".join(parts).removeprefix("."), message)
    return InvalidParams.at(problems)
