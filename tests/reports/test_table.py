import csv
import io

from reports.table import write_checks


def test_a_label_stays_text_in_a_spreadsheet_and_in_a_terminal():
    write_checks(file := io.StringIO(), [{"inequality": "=a\x1b[2J\r\n\u202eb", "relation": "="}])
    (row,) = csv.DictReader(io.StringIO(file.getvalue()))
    assert (row["inequality"], row["relation"]) == ("'=a\\x1b[2J\\r\\n\\u202eb", "=")
