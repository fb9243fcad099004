from lyapcheck.cli import output


def test_a_log_gets_a_line_now_and_then_in_a_long_run_alone(monkeypatch, capsys):
    clock = [0]
    monkeypatch.setattr(output.time, "monotonic", lambda: clock[0])
    for total in (30, 3000):
        with output.progress_bar("Checking") as progress:
            for done in range(1, 26):
                clock[0] += 1
                progress(done, total)
    assert capsys.readouterr() == ("", "Checking: 10 of 3000 tasks\nChecking: 20 of 3000 tasks\n")
