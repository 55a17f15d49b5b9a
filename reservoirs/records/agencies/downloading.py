"""A download: ask for the days that the cache lacks, then save them all or none."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from threading import Event

from reservoirs.errors import InputError
from reservoirs.records.agencies.assembly import assemble_record
from reservoirs.records.agencies.cache import CachedSource, DateRange, StationCache
from reservoirs.records.agencies.fetching import Fetcher, Reply, run_in_threads
from reservoirs.records.agencies.gauges import GaugeUse
from reservoirs.records.agencies.plan import DownloadPlan, RequestSource
from reservoirs.records.agencies.registry import agency_named, agency_with_series
from reservoirs.records.agencies.series import DailySeries
from reservoirs.records.agencies.service import AgencyClient
from reservoirs.records.pools import POOL_LABELS
from reservoirs.records.record import Record
from reservoirs.records.roles import ROLES
from reservoirs.text import listed, quote

DEFAULT_FIRST = date(2000, 10, 1)
EARLIEST = date(1900, 1, 1)
REVISABLE_DAYS = 30

Job = tuple[RequestSource, DateRange]


def download(
    agency: str,
    station_id: str,
    cache_folder: Path,
    *,
    first: date | str | None = None,
    last: date | str | None = None,
    series: Mapping[str, str] | None = None,
    on_progress: Callable[[float], None] | None = None,
    on_request: Callable[[str], None] | None = None,
    stop: Event | None = None,
    refresh: bool = False,
    flow: str | None = None,
    scale: float | None = None,
) -> Record:
    """All that is cached for a station, once the days from `first` to `last` have been added.

    The period defaults to 1 October 2000 until yesterday. `series` names the series of a
    role, or "none", and is remembered until it is "auto". `refresh` asks again for cached days.
    `on_request` takes a sentence on each request and each retry. A gauge's discharge is the
    `flow`, inflow or outflow, and is multiplied by `scale`; both are remembered.
    """
    provider = agency_with_series(agency, "Choose") if series else agency_named(agency)
    asked = _checked_series(series or {})
    period = _checked_period(first, last)
    station_id = provider.station_id(station_id.strip())
    cache = StationCache.open(cache_folder, provider.name, station_id)
    if (flow or scale is not None) and not provider.has_gauges:
        raise InputError(f"{provider.label} has lakes, not gauges. Leave out the flow and scale.")
    gauge = GaugeUse.remembered(cache.chosen).changed(flow, scale)
    service, stop = AgencyClient(provider.endpoint, on_request=on_request), stop or Event()
    try:
        (plan,) = run_in_threads(
            [partial(provider.plan, service, station_id, period, cache, asked)], stop
        )
        fetched, reasons = Fetcher(cache, period, refresh, stop).best_of(plan.sources, on_progress)
    finally:
        service.stop_event.set()
    reasons = provider.merge_reasons(reasons, plan)
    for each in fetched:
        if each.refusal and each.source.required_name and not each.days:
            role = each.source.key.partition("=")[0]
            raise InputError(f"{each.refusal} The role {role} takes another series, auto or none.")
    if reasons and not any(each.days for each in fetched):
        raise InputError(
            f"{service.label} gave no data for {plan.name} from {period[0]} to {period[1]}. "
            f"{' '.join(reasons[:4])} Choose another period, or try again later."
        )
    plan = replace(plan, sources=[each.source for each in fetched])
    replies = [((each.source, window), reply) for each in fetched for window, reply in each.replies]
    notes = [*reasons, *_merge_replies(cache, plan, replies, period, service.label)]
    daily_series = _series_in_use(cache, plan)
    notes += [
        f"{name}, downloaded earlier, fills days that other series lack. Check that they agree."
        for name in (key.partition("=")[2] for key in cache.superseded)
    ]
    if absent := [ROLES[role].label.lower() for role in plan.roles if role not in daily_series]:
        notes.append(
            f"{service.label} has no {listed(absent, 'or')} for {plan.name} in this period."
        )
    if provider.has_gauges:
        daily_series, cache.chosen = gauge.apply(daily_series), cache.chosen | gauge.as_chosen()
    if cache.was_damaged:
        notes.append("The copy kept from earlier downloads was damaged, and has been replaced.")
    record = assemble_record(plan.name, service.label, daily_series, [*plan.notes, *notes])
    service = replace(service, stop_event=stop)
    (record,) = run_in_threads([partial(provider.complete, service, record, cache)], stop)
    cache.save()
    return record


def _checked_series(series: Mapping[str, str]) -> dict[str, str]:
    for role in series:
        if role not in (known := [*ROLES, *POOL_LABELS]):
            raise InputError(f"{quote(role)} is not a role. Use {', '.join(known)}.")
    return {role: name.strip() for role, name in series.items()}


def _checked_period(first: date | str | None, last: date | str | None) -> DateRange:
    yesterday = date.today() - timedelta(days=1)
    end = min(_parse_day(last), yesterday) if last else yesterday
    if first:
        start = _parse_day(first)
    else:
        start = DEFAULT_FIRST if end >= DEFAULT_FIRST else date(max(end.year - 20, 1900), 1, 1)
    if min(start, end) < EARLIEST:
        raise InputError(f"The agencies' records begin after {EARLIEST}. Choose a later period.")
    if start > yesterday:
        raise InputError(f"{start} is not over yet. Choose a first day up to {yesterday}.")
    if start > end:
        raise InputError(f"The first day, {start}, is after the last, {end}. Swap them.")
    return start, end


def _parse_day(day: date | str) -> date:
    try:
        return date.fromisoformat(day.strip() if isinstance(day, str) else day.isoformat()[:10])
    except ValueError:
        raise InputError(f"{quote(str(day))} is not a date. Write it as 2015-04-01.") from None


def _series_in_use(cache: StationCache, plan: DownloadPlan) -> dict[str, DailySeries]:
    """Return each role's days, and note in the cache which series gave them.

    A proposal that was in use before keeps the days that its successor lacks, so that downloading
    another period loses nothing.
    """
    keys = [source.key for source in plan.sources]
    before = [f"{r}={name}" for r, name in cache.series.items() if r not in cache.chosen]
    cache.superseded = [
        key
        for key in dict.fromkeys([*before, *cache.superseded])
        if key not in keys and key.partition("=")[0] not in plan.chosen
    ]
    joined = CachedSource()
    for key in [*reversed(cache.superseded), *keys]:
        for role, daily in cache.cached_sources.get(key, CachedSource()).daily_series.items():
            joined.add(role, daily)
    named = dict(key.split("=", 1) for key in keys if "=" in key)
    cache.series = {r: name for r, name in named.items() if r in joined.daily_series} | plan.chosen
    cache.chosen = plan.chosen
    return joined.daily_series


def _merge_replies(
    cache: StationCache,
    plan: DownloadPlan,
    replies: list[tuple[Job, Reply]],
    period: DateRange,
    agency: str,
) -> list[str]:
    """Add the replies to the cache in memory. Returns notes on those that held nothing."""
    answered: list[tuple[CachedSource, DateRange]] = []
    unanswered: list[tuple[CachedSource, DateRange]] = []
    for (source, window), reply in replies:
        cached, has_values = cache.cached_sources[source.key], False
        for role, daily in (reply or {}).items():
            rows = daily.rows.loc[str(window[0]) : str(window[1])]
            role_has_values = bool(rows["value"].notna().any())
            if role_has_values or role in cached.daily_series:
                cached.add(role, DailySeries(rows, daily.method))
            has_values |= role_has_values
        (answered if has_values else unanswered).append((cached, window))
    cached_days = {
        s.key: cache.cached_sources[s.key].days_with_values(*period) for s in plan.sources
    }
    is_new = not any(cached.daily_series for cached in cache.cached_sources.values())
    if is_new and plan.unknown_station_message:
        raise InputError(plan.unknown_station_message)
    withdrawn = any(len(cached.days_with_values(*window)) for cached, window in unanswered)
    if replies and (all(reply is None for _, reply in replies) or (withdrawn and not answered)):
        raise InputError(
            f"{agency} sent an empty reply for {plan.name}. That can be a passing fault: "
            "try again later, or choose another period."
        )
    lacking = [
        s.required_name for s in plan.sources if s.required_name and cached_days[s.key].empty
    ]
    if lacking or all(days.empty for days in cached_days.values()):
        raise InputError(
            f"{agency} has no data for {listed(lacking or [plan.name])} from {period[0]} to "
            f"{period[1]}. Choose another {'series or ' if lacking else ''}period."
        )
    # Silence can be a passing fault and recent values get revised, so neither is settled.
    revisable = date.today() - timedelta(days=REVISABLE_DAYS)
    newest = {
        id(cached): cached.days_with_values().max() for cached in cache.cached_sources.values()
    }
    for cached, (start, end) in answered:
        end = min(end, revisable, newest[id(cached)].date())
        cached.final_days.update(range(start.toordinal(), end.toordinal() + 1))
    for cached in cache.cached_sources.values():
        cached.reopen_provisional_days()
    gaps = [
        f"{start} to {end}"
        for cached, (start, end) in unanswered
        if len(cached.days_with_values(last=start)) and len(cached.days_with_values(first=end))
    ]
    if gaps:
        return [f"{agency} sent nothing for {listed(gaps)}; the next download asks again."]
    return [f"{agency} has no further days for {plan.name}."] if unanswered and not answered else []
