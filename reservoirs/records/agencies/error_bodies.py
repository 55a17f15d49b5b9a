"""The reason in an error body, in the forms that the agencies and their gateways send."""

from reservoirs.text import quote

# The most telling first: beside `details.message`, USACE's `message` is only "Bad Request".
_REASON_PATHS = (
    ("details", "message"),
    ("detail",),
    ("description",),
    ("hydra:description",),
    ("error", "message"),
    ("message",),
    ("error",),
)
_DATA_KEYS = {"values", "entries", "levels", "location-level-id", "features", "data"}
_MAX_REASON_LENGTH = 200


def error_text(body: object) -> str | None:
    """What the service said, in quotation marks, if this parsed JSON is an error body."""
    if not isinstance(body, dict) or _DATA_KEYS & body.keys():
        return None
    for path in _REASON_PATHS:
        found: object = body
        for key in path:
            found = found.get(key) if isinstance(found, dict) else None
        if isinstance(found, str) and found.strip():
            return quote(found, _MAX_REASON_LENGTH)
    return None
