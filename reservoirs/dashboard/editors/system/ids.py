"""The parts of the editor that several of its modules reach."""

from reservoirs.dashboard.controls import field_id
from reservoirs.dashboard.input_picker import uploaded_id
from reservoirs.studies.common.running.input_types import RECORD, TABLE

FIELD = field_id("system")
DATES = {path: field_id(path) for path in ("first", "last", "test_first", "test_last")}
UPLOAD_KEY = "system-editor"
UPLOADED_SERIES = uploaded_id(TABLE, UPLOAD_KEY)
UPLOADED_RECORD = uploaded_id(RECORD, UPLOAD_KEY)
