"""Where the rulebooks and grammars that come with vigente are: in the wheel, or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE if (_PACKAGE / "grammar").is_dir() else _PACKAGE.parent.parent

GRAMMAR = _ROOT / "grammar"
RULESETS = _ROOT / "rulesets"
DEFAULT_RULEBOOK = "it-imbalance"
