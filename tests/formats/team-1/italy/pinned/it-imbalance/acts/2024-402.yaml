act: 402/2024
title: Dynamic macrozones wait for the trial on the MARI platform
adopted: 2024-10-08
source: Scrocca et al. (Politecnico di Milano)
suspends:
  - {act: 462/2023, until: mari_trial_completed, evidence: reported}
