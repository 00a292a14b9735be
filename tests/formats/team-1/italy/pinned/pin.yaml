# Written by `vigente pin`. Do not edit this folder: `vigente upgrade` replaces it.
format: 1
engine: 0.1.0
date: '2026-12-25'
extends: it-imbalance
sha256:
  eu-balancing/acts/2017-2195.yaml: ab796897c3e7409db21deeae63ae71ed8d9405410c76923c2e7c55201b29d2e0
  eu-balancing/acts/2020-acer-18.yaml: 6752f59ca3f3d4e808652475df79edf1c41429e63fa0a33049eded98664f7672
  it-imbalance/acts/2006-111.yaml: 238d711774dfb5760e61340a67eb4c61d6235d078bb07f0440c04d1401722cd8
  it-imbalance/acts/2014-522.yaml: c52423accb2108a466ac37a7a318da0c150520e7da7b0b08080a2e2ccffaf9ad
  it-imbalance/acts/2014-525.yaml: 25b3b67cd8c0acbab28ab07fbe7cc160097475edf5ae3eb3e5c54251a138c114
  it-imbalance/acts/2016-333.yaml: fc2ffd897270d77437803f34d3fa7baa0c2a7613cbfb748ddaa4cbfbb947f9c6
  it-imbalance/acts/2016-444.yaml: 16473fbb535a1bc6185e4ef801b4c95c0c3a8d9dfbd56463d80a56b5c4a9a75c
  it-imbalance/acts/2016-800.yaml: 943c4db827df3483557eb145694b1aec4bcec0eecf817cfdd98230a06e199fce
  it-imbalance/acts/2017-419.yaml: 55b5933cc91740828ee5a86ae60612e058d585bea7a292ae76c642e622eaa67a
  it-imbalance/acts/2020-474.yaml: 1039cbd1ea98511998844e1d2263713eb6309ce4161c97f3174217cb60953816
  it-imbalance/acts/2021-523.yaml: 65a746fd760f8f788492e2c1673d86c50f6a94bd72899bcb77caeb2d216c0801
  it-imbalance/acts/2023-345.yaml: 9ed5d38828ff9bd6a9768d7adbb082753c3699447d217a4c44ea7a7d7bc87c2a
  it-imbalance/acts/2023-462.yaml: 2e501674aefab609051eddc3fad2f558ffd918a8fd3137ac985d7e286dd3629f
  it-imbalance/acts/2024-402.yaml: 9a37ef4c7673a78a21c628c2170d64a4e458d428e2dbb1acaad1dc330e2620a6
  it-imbalance/acts/europe.yaml: 6aa139cd8f9aa8b5d97cdba4d928eae4cefa7a8eaac91d8c7d676e21c418a384
  it-imbalance/acts/impact.yaml: 9d173af21b8ed667f136d8c7d8b16b7bff4f713ff8a7bd26765773a252dbeb9f
  it-imbalance/conventions.yaml: 65f53569037a71197a8fba71eb6dd6a191fe7dea02a0307a37cad501f18e6fa6
  it-imbalance/facts.yaml: 6b5e15eaec98e1970caea126d652fad4acea50219a29e8beacb4b96537b98ef2
  it-imbalance/mappings/e-distribuzione-injection.yaml: 5f9345a352c13018b770c870c62fa1425f5e639b3cc4d8d4d948f33185cd3e77
  it-imbalance/mappings/e-distribuzione-withdrawal.yaml: 9ed5f9fc140c1e2acdf7de8822c72eb9bc2549227219b457524e727cbf991b2f
  it-imbalance/rulebook.yaml: 825814d89be9ea11dfa675466e9cd304c17d2592a0476d978d097f403d8e4fc2
