"""What a column's heading says: its series, its unit and its station."""

import re
import unicodedata
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import lru_cache

from reservoirs.records.files.unit_words import WrittenUnit, extract_units
from reservoirs.records.roles import BALANCE_ROLES
from reservoirs.records.units import is_volume, unit_factor

# All patterns match a heading's words, in lower case with one space between them.
_ROLES = {
    "top_of_conservation": r"(?:top ?(?:of ?)?con(?:s|serv|servation)?|toc|(?:rule|guide) ?curve)"
    r"(?: ?(?:sto|stor|storage))?",
    "pet": r"pet|potential (?:evapotranspiration|evaporation|evap|et)",
    "inflow": r"inflows?|q ?in|flow in(?! \w)|flow res in",
    "outflow": r"outflows?|releases?|q ?out|flow out|flow res out",
    "storage": r"storage|stor|sto|contents?",
    "elevation": r"(?:forebay |headwater )?elev(?:ation)?|ele|(?:water|lake|pool|reservoir) level",
    "evaporation": r"evaporation|evap",
    "precipitation": r"precipitation|precip|prcp|rainfall|rain",
    "streamflow": r"stream ?flow|runoff",
    "demand": r"demands?",
    "price": r"(?:(?:energy|electricity|power|spot) )?prices?|lmp",
}
_ROLE_PATTERNS = {role: re.compile(rf"\b(?:{words})\b") for role, words in _ROLES.items()}
# Series under a short name, which yield to a column that spells the name out.
_SHORTENED = {
    "inflow": r"inf|infl|inflw|in flow",
    "outflow": r"outf|outfl|outflw|out flow|rel(?! hum)|rels|released",
    "storage": r"strg|storg|stored",
    "elevation": r"elv|elevn|wse|wsel|(?:forebay|headwater)(?: level)?",
    "evaporation": r"evp|evapo",
    "precipitation": r"prec|pcp|pcpn|ppt",
}
# Words that could mean a series, but need the user's say.
_HINTS = {
    "discharge": ("inflow", "outflow"),
    "flow": ("inflow", "outflow"),
    "q": ("inflow", "outflow"),
    "volume": ("storage",),
    "vol": ("storage",),
    "level": ("elevation",),
    "stage": ("elevation",),
}
_NEUTRAL_WORDS = re.compile(
    r"daily|day|mean|average|avg|total|net|observed|obs|measured|computed|calculated|value|rate"
    r"|reservoir|res|lake|pool|dam|water|surface|volume|end|of|the|in|at|above|midnight|a?msl"
    r"|asl|ngvd(?:29)?|navd(?:88)?|period|reading|eop|eod|amount|tot|ave"
    r"|live|gross|usable|todays?|current|present"
)
_ANOTHER_QUANTITY = re.compile(
    r"flags?|quality|qc|cd|code|status|comments?|notes?|source|units?|change|delta|diff|percent"
    r"|pct|cumulative|cum|accumulated|tail|tailwater|power|turbines?|spill|spillway|temp"
    r"|temperature|min|minimum|max|maximum|peak|capacity|dead"
)
_SCALE_WORDS = re.compile(
    r"x|k|x?10+s?|0+s?|\d|1?e\d+|thousands?|millions?|billions?|hundreds?|per|s|sec|second|h|hr"
    r"|hour|hourly|week|weekly|mo|month|monthly|yr|year|annual|log|ln"
)
_QUALIFIER = (
    r"net|total|tot|daily|mean|average|avg|obs|observed|computed|reservoir|res|lake|pool|dam"
)
_RUN_TOGETHER = re.compile(
    rf"((?:{_QUALIFIER})*)(inflows?|outflows?|releases?|storage|stor|volume|vol|elevation|elev"
    rf"|evaporation|evap|precipitation|precip|rainfall|streamflow|demand)((?:{_QUALIFIER})*)(\w*)"
)
_DAY_COUNT = re.compile(
    r"(?=.*\bdays\b).*\b(?:period|accum\w*|measured|gathered|collected|duration|covered|span)\b.*"
    r"|(?:rain\w* |precip\w* )?accum\w* (?:period|length)|dapr|n ?days"
    r"|(?:num|number|no) (?:of )?days"
)
_DOTTED = re.compile(r"(?<![a-z])[a-z](?:\.[a-z]){2,}(?![a-z])", re.IGNORECASE)  # c.f.s.
_DATE = re.compile(r"\b(?:date|dates|datetime|timestamp|datum|fecha)\b|^(?:day|time)$")
_ELAPSED = re.compile(
    r"(?:(?:elapsed|time|t|in) )*(?P<unit>seconds?|secs?|s|minutes?|mins?|hours?|hrs?|h|days?|d)"
    r"(?: elapsed| (?:from|since|after) .+| hrs?| h)?"
)
_SECONDS = {"s": 1, "m": 60, "h": 3_600, "d": 86_400}
_STEP = re.compile(r"hourly|weekly|monthly|annual")
# Mill Creek and node 103 are places: nobody counts a flow in millions.
_NAME_LIKE_A_SCALE = re.compile(r"\b(?:mill?|mn?|10[36]|e\d) (?=cfs|cms|m3 ?s)")


@dataclass(frozen=True)
class Heading:
    """The series and unit that a heading names, as far as it is clear."""

    role: str | None = None
    unit: str | None = None
    other_words: tuple[str, ...] = ()  # a station's name, or something that changes the meaning
    hinted_roles: tuple[str, ...] = ()
    lacks_unit: bool = False  # with nothing that could be a unit
    is_shortened: bool = False
    resembled_roles: tuple[str, ...] = ()  # by a near spelling, or by the unit alone


def normalize_heading(text: str) -> str:
    """Return a heading's words in lower case, with one space between them."""
    powers = re.sub("(?<=10)(?=[²³⁴-⁹])", "^", re.sub(r"(?<=10)(?:\^-|⁻)", " minus ", text[:200]))
    folded = unicodedata.normalize("NFKC", powers).replace("%", " percent ")
    folded = _DOTTED.sub(lambda letters: letters[0].replace(".", "") + " ", folded)
    folded = re.sub(r"(?<=[a-zA-Z])['\u2019][sS](?![a-z])", " ", folded).replace("¢", " cents ")
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", folded.replace("Δ", " delta "))
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def is_date_heading(text: str) -> bool:
    return _DATE.search(normalize_heading(text)) is not None


def is_day_count_heading(text: str) -> bool:
    """Whether a column gives the number of days over which each total was gathered."""
    words = normalize_heading(text)
    return _DAY_COUNT.fullmatch(words) is not None and not extract_units(words)[0]


def is_another_quantity(text: str) -> bool:
    """Whether a heading is that of a flag, a remark or a quantity that no record holds."""
    return any(map(_ANOTHER_QUANTITY.fullmatch, normalize_heading(text).split()))


def may_scale(text: str) -> bool:
    """Whether the text has a word that could change a unit's size."""
    words = normalize_heading(re.sub(r"^column \d+$", "", text)).split()
    return any(len(word) > 1 and _SCALE_WORDS.fullmatch(word) for word in words)


def plain_quantity(text: str) -> str | None:
    """The series of a heading that says only "volume" or "level", and a unit that suits it."""
    units, rest = extract_units(_split_run_together(normalize_heading(text)))
    words = [w for w in rest.split() if w != "|" and not _NEUTRAL_WORDS.fullmatch(w)]
    if len(units) != 1 or units[0].period:
        return None
    if is_volume(units[0].name) and "vol" in rest and words in ([], ["vol"]):
        return "storage"
    return "elevation" if units[0].name in ("ft", "m") and words == ["level"] else None


def parse_roles(text: str) -> list[str]:
    """Every series that the text mentions."""
    return _extract_matches(_ROLE_PATTERNS, normalize_heading(text))[0]


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> str | None:
    """The unit, if the text is a unit and nothing else."""
    units, rest = extract_units(normalize_heading(text))
    return units[0].name if rest == "|" else None


def parse_rate_period(text: str) -> str | None:
    """The time in a rate's unit: "day" for ML/d, "hour" for mm/hr."""
    units, _ = extract_units(_split_run_together(normalize_heading(text)))
    return next((unit.period for unit in units if unit.period), None)


@lru_cache(maxsize=1024)
def parse_heading(text: str) -> Heading:
    """Return what a heading says. One for another quantity, such as a flag, says nothing."""
    if is_day_count_heading(text):
        return Heading()
    words = normalize_heading(text)
    if _extract_matches(_ROLE_PATTERNS, words)[0]:
        return _parse_words(words)
    spelled_out = _split_run_together(words)
    for role, short in _SHORTENED.items():
        spelled_out = re.sub(rf"\b(?:{short})\b", role, spelled_out)
    return replace(_parse_words(spelled_out), is_shortened=spelled_out != words)


def elapsed_seconds(text: str) -> int | None:
    """The seconds in one unit of a heading such as "hours" or "Elapsed time (min)"."""
    found = _ELAPSED.fullmatch(normalize_heading(text))
    return _SECONDS[found["unit"][0]] if found else None


def stated_units(text: str) -> list[WrittenUnit]:
    """The units in the heading of a column that may be named after anything.

    One that other words could scale, as in "af a month", has an empty name.
    """
    roles, words = _extract_matches(_ROLE_PATTERNS, _split_run_together(normalize_heading(text)))
    if not roles:
        words = _NAME_LIKE_A_SCALE.sub("", words).removesuffix(" in")
    written, rest = extract_units(words)
    ending = re.search(r"[_(\[]([^_(\[]+)$", text)
    if len(written) > 1 and not roles and ending and parse_unit(ending[1]):  # as in ft_peck_cfs
        written = extract_units(normalize_heading(ending[1]))[0]
    is_rate = all(unit.period or not is_volume(unit.name) for unit in written)
    others = [w for w in rest.split() if not (w.isdigit() or (is_rate and _STEP.fullmatch(w)))]
    if may_scale(" ".join(others)) or re.search(r"(?:\bx|\|) 10+\b", rest):
        return [WrittenUnit("", None) for _ in written]
    return written


def _split_run_together(words: str) -> str:
    """The words, with those such as netinflow and storageaf taken apart."""

    def split(word: str) -> str:
        parts = _RUN_TOGETHER.fullmatch(word)
        if not parts or (parts[4] and extract_units(parts[4])[1] != "|"):
            return word
        before, after = (re.findall(_QUALIFIER, parts[at]) for at in (1, 3))
        return " ".join([*before, parts[2], *after, parts[4]]).strip()

    return " ".join(map(split, words.split()))


def _parse_words(text: str) -> Heading:
    roles, named = _extract_matches(_ROLE_PATTERNS, text)
    written, rest = extract_units(named)
    if len(written) > 1 and re.match(r"[a-z]{3} \|", named):  # a station's id, as in GAL_INFLOW_CFS
        written, rest = extract_units(named[3:])
        rest = named[:3] + rest
    units = list(dict.fromkeys(unit.name for unit in written))
    words = [word for word in rest.split() if word != "|"]
    if any(map(_ANOTHER_QUANTITY.fullmatch, words)):
        return Heading()
    unit = units[0] if len(units) == 1 and not _may_be_scaled(units[0], rest) else None
    if roles in (["storage"], ["top_of_conservation"]) and any(u.period == "hour" for u in written):
        unit = None
    if len(roles) != 1:
        hinted = roles or [role for word in words for role in _HINTS.get(word, ())]
        if hinted and not roles and unit in ("mm", "in"):
            hinted = ["streamflow"]
        close = (get_close_matches(w, BALANCE_ROLES, 1, 0.8) for w in words)
        resembled = [role for found in close for role in found]
        if unit and not resembled:
            if is_volume(unit) and not written[0].period:
                resembled = ["storage"]
            elif unit_factor(unit, "cfs"):
                resembled = ["inflow", "outflow"]
        return Heading(unit=unit, hinted_roles=tuple(hinted), resembled_roles=tuple(resembled))
    others = tuple(
        w for w in words if not (_NEUTRAL_WORDS.fullmatch(w) or _SCALE_WORDS.fullmatch(w))
    )
    after_series = rest.partition("|")[2].replace("|", " ").split()
    lacks_unit = not units and all(map(_NEUTRAL_WORDS.fullmatch, after_series))
    return Heading(roles[0], unit, others, lacks_unit=lacks_unit and not _may_be_scaled("", rest))


def _may_be_scaled(unit: str, rest: str) -> bool:
    """Whether words beside the unit, as in "mln m3" or "af a month", could change its size."""
    if any(map(_SCALE_WORDS.fullmatch, rest.split())):
        return True
    after_series = rest.partition("|")[2].replace("|", " ").split()
    return is_volume(unit) and not all(map(_NEUTRAL_WORDS.fullmatch, after_series))


def _extract_matches(patterns: dict[str, re.Pattern[str]], words: str) -> tuple[list[str], str]:
    """The names of the patterns that match, and the words with each match cut out."""
    found = []
    for name, pattern in patterns.items():
        words, count = pattern.subn("|", words)
        if count:
            found.append(name)
    return found, words
