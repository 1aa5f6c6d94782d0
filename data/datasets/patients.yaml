title: "Patients: time from clinic visit to death"
source: Dispenzieri et al. (2012), Mayo Clinic Proceedings 87, 512-523
used_in: gitifar2016, appendix, first set
unit: days
divided_by: 5000
count: 100
sha256: "1f44cc619b1b49ecf89cd5cdc4f70da72173ffe8d7605d29369e369596cf7c56"
notes: >-
  100 of the study's 7,874 patients. The paper gives no censoring flags and treats every time as a
  death.
