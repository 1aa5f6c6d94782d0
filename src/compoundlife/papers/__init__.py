"""What each paper's tables and figures are. Nothing below this package knows of any paper."""

TITLES = {
    "gitifar2016": "Gitifar, Rezaei and Nadarajah (2016). Compound distributions "
    "motivated by linear "
    "failure rate.",
    "mahmoudi2014": "Mahmoudi and Jafari (2014). The compound class of linear failure rate-power "
    "series distributions. arXiv 1402.5282.",
    "rahmouni2018": "Rahmouni and Orabi (2018). A generalization of the exponential-logarithmic "
    "distribution for reliability and life data analysis. arXiv 1803.01156.",
    "barretosouza2013": "Barreto-Souza and Bakouch (2013). A new lifetime model with decreasing "
    "failure rate. Statistics 47, 465-476.",
}
