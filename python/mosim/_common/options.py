"""The base of everything that a study can set."""

from pydantic import BaseModel, ConfigDict


class Options(BaseModel):
    """Frozen settings that refuse unknown keys. Field docstrings become the reference."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )
