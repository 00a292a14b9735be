title: Dynamic macrozones
note: >
  As if the trial on the MARI platform were complete, so that 462/2023 applies from 2025-01-01.
  For days from 2021 to 2024, add --rules-of 2025-01-01.
assume: mari_trial_completed
