import json

from plotly.utils import PlotlyJSONEncoder

from reservoirs.dashboard.components import with_code
from reservoirs.dashboard.figure_card import switch_control
from reservoirs.dashboard.pages import studies
from reservoirs.figures.presenter import Switch
from reservoirs.models.own.declaration import OwnModel


def test_a_view_carries_over_only_to_the_same_options():
    def memory(*labels):
        return switch_control(Switch("up", "Up", dict(zip("01", labels, strict=True)))).persistence

    assert memory("Energy", "Spill") == memory("Energy", "Spill") != memory("RMSE", "Volume")


def test_backticks_become_code_and_a_lone_one_stays():
    before, code, after = with_code("Try `headrace example`, or ` this")
    assert (before, code.children, after) == ("Try ", "headrace example", ", or ` this")


def test_your_model_s_page_describes_the_loaded_model(monkeypatch):
    model = OwnModel(
        file_name="weir.py", digest="0", bounds={"crest": (0, 1)}, objectives={"flow": "max"}
    )
    for offered, words in ((None, "headrace example"), (model, "choose crest to maximize flow")):
        monkeypatch.setattr(studies, "latest_offered", lambda offered=offered: offered)
        assert words in json.dumps(studies.invitation("optimize"), cls=PlotlyJSONEncoder)
