"""What a result shows of itself: as HTML in a notebook, and as text at a prompt."""

from collections.abc import Sequence
from dataclasses import dataclass

from jinja2 import Environment

from reservoirs.plots.tables import Table, Tile
from reservoirs.reports.contents import table_text

_MOST_WARNINGS = 12

# No colour is set but the warnings' bar, so that it suits a light or a dark notebook. The class
# keeps MathJax from reading the text between two dollar signs as a formula.
_HTML = """\
<div class="tex2jax_ignore mathjax_ignore" style="max-width: 56em">
<p><strong>{{ heading }}</strong><br><small>{{ detail }}</small></p>
{% if tiles %}
<div style="display: flex; flex-wrap: wrap; gap: 0.8em 2em; margin: 0.8em 0">
{% for tile in tiles %}
<div style="max-width: 12em" title="{{ tile.meaning }}"><small>{{ tile.label }}</small><br>
<strong style="font-size: 1.3em">{{ tile.value }}</strong><br><small>{{ tile.detail }}</small></div>
{% endfor %}
</div>
{% endif %}
{% if finding %}<p>{{ finding }}</p>{% endif %}
{% for table in tables %}
<table cellpadding="4" style="margin: 0.8em 0">
<caption style="text-align: left">{{ table.title }}</caption>
<thead><tr>{% for column in table.columns %}<th>{{ column.title }}</th>{% endfor %}</tr></thead>
<tbody>{% for row in table_text(table) %}
<tr>{% for cell in row %}<td>{{ cell }}</td>{% endfor %}</tr>
{% endfor %}</tbody></table>
{% endfor %}
{% for warning in warnings %}
<p style="border-left: 3px solid #e69f00; padding-left: 0.7em">Warning: {{ warning }}</p>
{% endfor %}
</div>
"""


@dataclass(frozen=True)
class Summary:
    heading: str
    detail: str
    finding: str = ""
    warnings: Sequence[str] = ()
    tiles: Sequence[Tile] = ()
    tables: Sequence[Table] = ()

    def html(self) -> str:
        template = Environment(autoescape=True, trim_blocks=True).from_string(_HTML)
        return template.render(vars(self), warnings=self._first_warnings, table_text=table_text)

    def text(self) -> str:
        lines = [f"{self.heading} ({self.detail})", self.finding]
        return "\n".join(
            filter(None, lines + [f"Warning: {text}" for text in self._first_warnings])
        )

    @property
    def _first_warnings(self) -> list[str]:
        shown, rest = list(self.warnings[:_MOST_WARNINGS]), len(self.warnings) - _MOST_WARNINGS
        return [*shown, f"Read {rest:,} more in `warnings`."] if rest > 0 else shown


class Summarized:
    """A result that shows its `_summary`."""

    def _summary(self) -> Summary:
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return self._summary().html()

    def __repr__(self) -> str:
        return self._summary().text()
