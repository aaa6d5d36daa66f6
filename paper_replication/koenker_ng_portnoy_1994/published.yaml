version: 1
title: Koenker, Ng & Portnoy (1994)
citation: R. Koenker, P. Ng and S. Portnoy, Quantile smoothing splines. Biometrika 81, 673-680.
gist: The printed curves replicate. SIC chooses a slightly smaller lam, and the path has fewer curves.
main_figure: "3.2"
conclusion: >-
  **What replicates.** The three printed lam are breakpoints of the exact path, and their curves
  interpolate the printed numbers of points. SIC selects a median with one break, close to Chappell's
  line. The dimensions of the quartiles and the crossing of the top curves come out too.


  **What does not, and why.** Neither cause is known.

  - SIC is least for lam from {mammals[selected][0]:.2f} to {mammals[selected][1]:.2f}, not at the
  printed 12.23. The two curves are at most {mammals[gap_to_printed]:.2f} apart in log speed.

  - The path has {mammals[distinct_curves]} distinct median curves, not 182.

examples:
  - name: mammals
    dataset: mammals
    title: Running speed of mammals (section 3)
    setting: >-
      Natural logarithms of both weight and speed, with a knot at each of the {distinct_weights}
      distinct weights. The printed lam belong to the absolute loss, which is twice the check loss
      of (2.3); that is this project's convention too. The paper does not print the lam of
      Fig. 3.3. Here the median is the paper's choice in Fig. 3.2, and the top curve takes SIC's
      choice. Each quartile takes the best SIC among fits that interpolate no more points than SIC's
      choices for those two do.
    figures:
      "3.1": Chappell's bent line and two least-squares cubic splines chosen by GCV.
      "3.2": Three median smoothing splines, with the number p of points that each interpolates.
      "3.3": >-
        Four quantile smoothing splines, fitted one by one. The median is the solid curve of
        Fig. 3.2. The right panel shades where the top two curves have crossed.
      "3.3 uncrossed": >-
        This project's addition, not in the paper: the four levels of Fig. 3.3 fitted jointly at the
        same lam, so that they never cross (the constraint of Bondell, Reich & Wang 2010,
        Biometrika 97).
    claims:
      - item: "Fig. 3.1: species"
        place: section 3
        printed: "107"
        value: rows
      - item: "Fig. 3.1: least squares is not robust"
        place: section 3
        statement: the slow special animals pull the cubic spline down
        holds: pulled_down
        obtained: lower by {mean_pull:.3f} on average at their weights, and by up to {max_pull:.3f}
        note: In log speed. Chappell's line, refitted, bends at {bend_kg:.1f} kg.
      - item: "Fig. 3.2: points interpolated"
        place: section 3
        printed: 10, 3, 2
        value: interpolated
        confirmed: true
      - item: "Fig. 3.2: lam"
        place: section 3
        printed: 1.01, 12.23, 41.16
        value: breakpoints
        confirmed: true
        note: The breakpoints of the exact path nearest to the printed values.
      - item: "Fig. 3.2: breaks in the curve that SIC selects"
        place: section 3
        printed: "1"
        value: breaks
        confirmed: true
        note: The break is at {break_kg:.1f} kg.
      - item: "Fig. 3.2: lam that SIC selects"
        place: section 3
        printed: "12.23"
        interval: selected
        reason: SIC is {least_sic:.4f} there, and {printed_sic:.4f} at the printed lam.
      - item: "Fig. 3.2: likeness to Chappell's line"
        place: section 3
        statement: the selected curve is remarkably similar to the bent line
        holds: like_chappell
        obtained: at most {gap_to_chappell:.3f} apart, against a residual s.d. of {chappell_sd:.3f}
        note: Read as staying within one residual standard deviation over the data.
      - item: "Text: distinct median curves"
        place: section 3
        printed: "182"
        value: distinct_curves
        reason: >-
          Each curve is counted once here. Other tolerances and ways of breaking ties change the
          count by a few, and none that was tried gives 182.
      - item: "Fig. 3.3: p chosen by SIC at tau = 0.25 and 0.75"
        place: section 3
        printed: 8, 7
        value: quartile_dimensions
        confirmed: true
      - item: "Fig. 3.3: crossing"
        place: section 3
        statement: the 0.75 and 0.9 curves cross for the larger animals
        holds: cross
        obtained: the 0.75 curve is above by up to {overshoot:.3f}, at {overshoot_kg:.0f} kg
        note: >-
          Fitted jointly, the largest crossing is {joint_overshoot:.6f} and the objective is
          {joint_cost:.2%} higher.

misprints:
  - Section 2.2 cites a problem (1.3) that does not exist; it means (2.3).
