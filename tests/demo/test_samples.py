import pytest
from django.core.management import CommandError, call_command


def test_samples_overwrite_nothing(tmp_path):
    (own := tmp_path / "riders.csv").write_text("id\nann\n")
    with pytest.raises(CommandError, match="is in use"):
        call_command("samples", tmp_path)
    assert own.read_text() == "id\nann\n"
