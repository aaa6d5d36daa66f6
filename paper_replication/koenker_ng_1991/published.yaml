version: 1
title: Koenker & Ng (1991)
citation: >-
  R. Koenker and P. Ng, Quantile smoothing splines. BEBR Faculty Working Paper 91-0153, University
  of Illinois. Its estimator is historical: Koenker, Ng & Portnoy (1994) withdraw the theorem that
  the solution is a quadratic spline.
gist: The curves look as described, but two of three counts of interpolated points differ.
main_figure: "4.2"
conclusion: >-
  **What replicates.** The motorcycle curves are nearly piecewise linear and show the changing
  spread. At lambda = 3 the median interpolates {motorcycle[p_middle]} points, as printed.


  **What does not, and why.**

  - At lambda = 10 it interpolates {motorcycle[p_smooth]} points, not 23. Counting residuals below
  0.1 as zero gives {motorcycle[loose_p_smooth]}, so the paper may have counted loosely.

  - At lambda = 0.5 the optimum is not unique. Its curves interpolate {motorcycle[least_p_rough]} to
  {motorcycle[p_rough]} points, and none that was found has the printed 41. The cause is not known.

examples:
  - name: schuette
    dataset: schuette
    title: Graduation of a life table (Schuette's Example 1)
    supplied: true
    setting: >-
      Quadratic median splines, `penalty="1991"`. The paper's text gives no lam for this figure, so
      the curves are spread evenly along the exact path of {distinct_curves} distinct fits.
    figures:
      "4.1": Median smoothing splines for Schuette's Example 1.
    claims:
      - item: "Fig. 4.1: interpolation"
        place: section 4
        statement: the solutions interpolate observations
        holds: interpolates
        obtained: "{interpolated} points interpolated, roughest curve first"
        note: The paper's comparison with Schuette's own Table 2 is not repeated.

  - name: motorcycle
    dataset: mcycle
    title: Motorcycle impact data (section 4)
    setting: >-
      Quadratic splines with a knot at each of the {distinct_times} distinct times,
      `penalty="1991"`. The penalty is that of the appendix's code, sum h |alpha|, which is half of
      the integral in the text. The loss is the absolute one, twice the check loss, at every level.
      Where several curves are optimal, the ties are broken at random {tie_breaks} times, and the
      curve that interpolates most points is shown.
    figures:
      "4.2": Median smoothing splines for the motorcycle data. Rings mark the p interpolated points.
      "4.3": Three quantile smoothing splines for the motorcycle data.
    claims:
      - item: "Fig. 4.2: observations"
        place: section 4
        printed: "133"
        value: rows
      - item: "Fig. 4.2: p at lambda = 0.5"
        place: section 4
        printed: "41"
        value: p_rough
        reason: >-
          The optimum is not unique, and its curves interpolate {least_p_rough} to {p_rough} points.
          Counting residuals below 0.1 gives {loose_p_rough}.
      - item: "Fig. 4.2: p at lambda = 3"
        place: section 4
        printed: "26"
        value: p_middle
      - item: "Fig. 4.2: p at lambda = 10"
        place: section 4
        printed: "23"
        value: p_smooth
        cause: inferred
        reason: Counting residuals below 0.1, the data's last digit, gives {loose_p_smooth}.
      - item: "Fig. 4.3: heterogeneity"
        place: section 4
        statement: the conditional distribution is substantially heterogeneous
        holds: heterogeneous
        obtained: >-
          the outer curves are {late_spread:.1f} g apart on average between 30 and 40 ms, and
          {early_spread:.1f} g in the first 10 ms
        note: Read as a spread at least twice as large.
      - item: "Fig. 4.3: near-piecewise linearity"
        place: section 4
        statement: the curves are nearly piecewise linear
        holds: nearly_linear
        obtained: each is straight over at least {straight_share:.0%} of the range
        note: Read as straight over most of the range.

misprints:
  - The penalties of the abstract, (1.2) and (2.3) are printed with g' where g'' is meant.
  - The appendix's code penalises half of the integral that section 2 derives.
