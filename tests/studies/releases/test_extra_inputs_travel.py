"""Extra inputs in a workspace, in a zip and on a worker of a cluster."""

import io
import zipfile
from dataclasses import astuple, replace

from reservoirs import run_study
from reservoirs.reports.export import export, import_zip
from reservoirs.runs import cluster_tasks
from reservoirs.runs.packing import pack, unpack_result
from reservoirs.runs.reopening import compressed_inputs
from reservoirs.runs.workspace import Workspace
from tests.studies.releases.test_extra_inputs import BOTH, SNOW, lake


def test_an_imported_study_runs_the_same_on_a_worker(tmp_path):
    made = run_study("releases", lake(), methods=["linear"], extra_inputs=BOTH, validation="split")
    content, theirs = export([Workspace().store.load(made["id"])], "zip"), Workspace(tmp_path)
    assert SNOW.encode() in zipfile.ZipFile(io.BytesIO(content)).read(f"records/{made['id']}.csv")
    import_zip(theirs.store, content, "a.zip")
    study, task = theirs.store.load(made["id"]).study, cluster_tasks.ClusterTask()
    sent = study.settings.model_dump_json(), study.record.to_bytes(), compressed_inputs(study)
    cluster_tasks.make_run(task, study.kind, *sent, astuple(study.plan()[0]), pack(None))
    remote = unpack_result(task.updates["result"][1])
    assert remote.details["importance"] == made["runs"][0]["importance"]


def test_saving_a_record_again_loses_no_column(tmp_path):
    library, fewer = Workspace(tmp_path).library, replace(lake(), extras=lake().extras[[SNOW]])
    key = library.add(fewer)
    assert library.add(lake()) == key
    assert library.add(fewer) != key
    assert library.add(replace(lake(), extras=lake().extras + 1)) != key
    assert library.get(key).extras.equals(lake().extras)
