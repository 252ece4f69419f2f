import pytest

from breaking import succeed


@pytest.mark.parametrize(("typed", "offered"), [("res", "resume"), ("resume --e", "--end"), ("completions z", "zsh")])
def test_bash_completes(program, typed, offered):
    script = """source <("$1" completions bash); shift
        COMP_WORDS=(downdrag "$@") COMP_CWORD=$#
        _downdrag downdrag "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
        echo "${COMPREPLY[@]}"
    """
    assert succeed("bash", "-c", script, "bash", program, *typed.split()).stdout.split() == [offered]
