"""Questions answered with the evaluators: settlements, explanations, differences, audits."""
