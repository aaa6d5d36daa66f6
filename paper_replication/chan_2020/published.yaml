version: 1
title: Chan et al. (2020)
citation: >-
  V. Chan, K.-W. Tsui, Y. Wei, Z. Zhang and X. Deng, Efficient estimation of smoothing spline with
  exact shape constraints. doi:10.1080/24754269.2020.1722604.
gist: >-
  The method works as claimed, but its advantage over regression splines and at the boundaries does
  not replicate.
main_figure: Table 1
conclusion: >-
  **What replicates.** A true shape lowers the error of the smoothing spline, a wrong one raises it,
  and the error falls as n grows. The example on cars comes out as described.


  **What does not, and why.**

  - Scored as the text says, only {cells[described]} of Table 1's {cells[cells]} cells agree.
  Inferred settings give {cells[printed]}, and under them the printed columns are not on one scale:
  the regression splines (RS and BS) are scored against noisy responses, and SCSS against the truth.

  - So the table does not show that SCSS beats regression splines. With those fits on one scale,
  {statements[inferred]}. The authors' code has not been seen, and they may have run
  something else.

  - At the boundaries SCSS's intervals are the smoother in {percentiles[smoother]} of
  {percentiles[comparisons]} comparisons, not in all. The cause is not known.

examples:
  - name: cells
    table: table1_published.csv
    sheet: table1_cells.csv
    reads_study: true
    title: Table 1, as described and as printed
    setting: >-
      Both tables use the same {replicates} data sets for each row.
      [table1_cells.csv](table1_cells.csv) has every cell with its two verdicts.


      **[As described](table1.md)** is the comparison to use. Every method gets the paper's score,
      the mean squared prediction error (MSPE) at the data, times 100. The paper gives neither its
      grid of lam nor the knots of RS and BS, so these are the library's defaults: a grid that
      follows each design, and five quantile knots. RS-Convex and BS-Convex are then the same
      estimator, and unconstrained in Example 3.


      **[As printed](table1_as_printed.md)** uses settings that were inferred by searching for those
      that give the rows with normal errors. They were then run unchanged on the t and beta rows.

      - **SS and SCSS** choose lam by ten folds from 10^0.5, 10^0.75, ..., 10^4, and get the paper's
      score. Other grids do as well, so this one is not identified.

      - **Brunk** takes the next fitted value between two x, and is scored against the truth at 201
      even points.

      - **RS** has the defaults of R's cgam, five equally spaced knots. "Convex" is convex everywhere
      in every example, and "Mixed" is increasing too. It gets the *noisy score*: the mean squared
      difference from fresh responses, drawn every 0.01 over the range of x. The table holds its mean
      times 10 and its standard error times 100. The noise puts a floor of 10 x 0.4^2 = 1.60 under
      it, which is why these columns sit just above that.

      - **BS** gets the noisy score too. It is an unconstrained fit without a constant, on interior
      knots -5, 0 and 5 (which are not identified), to the very responses that score it.


      Then {printed} of {cells} cells agree. Chance alone would make about {by_chance:.0f} differ; the
      {missed} that do are in the columns of {missed_families}. The printed standard errors of RS and
      BS are ten times too wide for their means, which makes agreement easy there. The sharper test
      is that those cells are {noisy_gap:.3f} from the printed ones on average. In the last table,
      "rescored" gives the paper's score to the inferred estimators, each fitted to the 50
      observations.
    figures:
      "Table 1": >-
        Each cell obtained, against its printed value. Above, every method has the score that the
        paper describes. Below, each has the score that was inferred for it, named on its axis.
    claims:
      - item: "Table 1: how RS is scored"
        place: section 5
        statement: by the MSPE at the data
        holds: RS_as_worded
        obtained: >-
          of {RS[cells]} cells, the same fits give {RS[rescored]} on that score and {RS[as printed]}
          on the noisy one
        cause: inferred
        reason: The printed columns match the noisy score, times 10.
      - item: "Table 1: how BS is fitted and scored"
        place: section 5
        statement: under a constraint, and by the MSPE at the data
        holds: BS_as_worded
        obtained: >-
          of {BS[cells]} cells, constrained fits give {BS[as described]}; free fits give
          {BS[rescored]} on that score and {BS[as printed]} on the noisy one
        cause: inferred
        reason: The printed columns match a free fit to the responses that score it.
      - item: "Table 1: how Brunk is scored"
        place: section 5
        statement: by the MSPE at the data
        holds: Brunk_as_worded
        obtained: >-
          of {Brunk[cells]} cells, {Brunk[rescored]} agree at the data and {Brunk[as printed]} on a grid
        cause: inferred
        reason: The printed column matches the error on an even grid.
      - item: "Table 1: the order of Brunk, SS and SCSS"
        place: Table 1
        statement: their order within each row
        holds: order_without_kept
        obtained: >-
          kept in {order_without[kept]} of the {order_without[pairs]} pairs that the printed errors
          tell apart
        note: As described; read as kept in every such pair.
        reason: The order of close cells depends on the grid of lam, and on chance.
      - item: "Table 1: the order of all ten methods"
        place: Table 1
        statement: their order within each row
        holds: order_kept
        obtained: kept in {order[kept]} of the {order[pairs]} pairs that the printed errors tell apart
        note: As described; read as kept in every such pair.
        cause: inferred
        reason: &scales The printed RS and BS columns appear to be on another scale than SCSS's.

  - name: statements
    reads_study: true
    title: Does SCSS beat regression splines?
    setting: >-
      Not in general. Here every method gets the paper's score on the same data sets, so differences
      are paired. They are pooled over the three error laws. A method is lower if the 95% interval of
      the difference lies below zero, and a statement replicates only if that is so in every
      comparison that it covers. Each family is represented by its form with the least mean error.

      - Under the inferred settings, {inferred}.

      - As described, with the library's knots and grid of lam, {described}.


      This does not show that SCSS is a poor method, or that the authors made the choices inferred
      here. Their code has not been seen. Five knots suit these smooth curves at n = 50, while SCSS
      has to choose its smoothness from the data. It shows that the printed table cannot be taken as
      evidence for the ranking.
    figures:
      "Table 1 paired": >-
        Not in the paper: the best form of SCSS minus the best form of RS on one scale, with 95%
        intervals of the paired difference.
    claims:
      - item: "Text: a right shape helps"
        place: section 5
        statement: SCSS with a true shape has a smaller MSPE than SS
        holds: helps_holds
        obtained: "{helps_evidence}"
        reason: The text claims it without exception.
      - item: "Text: a wrong shape hurts"
        place: section 5
        statement: in Example 4, SCSS-Monotone is not as good as SS
        holds: wrong_hurts
        obtained: SCSS-Monotone minus SS is {wrong}
        reason: The difference is not established.
      - item: "Text: SCSS against the other methods"
        place: section 5
        statement: with the appropriate constraint, SCSS has a smaller MSPE than the other methods
        holds: best_holds
        obtained: "{best_evidence}"
        note: The appropriate constraint is read as all that is true of the function.
        cause: inferred
        reason: *scales
      - item: "Text: SCSS against RS (inferred settings)"
        place: section 5
        statement: with the appropriate constraint, SCSS has a smaller MSPE than RS
        holds: beats_rs_inferred
        obtained: "{inferred}"
        cause: inferred
        reason: *scales
      - item: "Text: SCSS-Convex in Example 4"
        place: section 5
        statement: it performs much better than the other methods
        holds: convex_best_holds
        obtained: "{convex_best_evidence}"
        cause: inferred
        reason: >-
          The printed RS and BS appear to be other estimators than those described. Against the
          inferred ones, on one scale, it is {convex_best_inferred}.
      - item: "Text: BS in Example 1"
        place: section 5
        statement: it is comparable to SCSS
        holds: bs_comparable
        obtained: >-
          its MSPE is {bs_ratios[0]:.2f} times that of SCSS when monotone, and {bs_ratios[1]:.2f}
          times when convex
        note: Read as within 10%.
        cause: inferred
        reason: *scales
      - item: "Text: BS in the other examples"
        place: section 5
        statement: it is not as good as SCSS
        holds: beats_bs_holds
        obtained: SCSS is {beats_bs_evidence}
        note: Under the same constraint, where that is true.
        cause: inferred
        reason: >-
          The printed BS appears to be unconstrained. Against that fit, on one scale, SCSS is
          {beats_bs_inferred}.

  - name: functions
    title: The five functions (section 5)
    setting: >-
      Each is observed at 50 uniform points with normal, t(10) or Beta(3, 2) errors, centred and
      scaled to a standard deviation of 0.4.
    figures:
      "1": The five true functions of the simulation.
    claims:
      - item: "Fig. 1: shapes"
        place: section 5
        statement: the functions have the monotonicity and curvature listed
        holds: shaped
        obtained: violated by at most {violation:.6f} on a fine grid

  - name: percentiles
    reads_study: true
    title: Percentiles of the fitted curves (Appendix 3)
    setting: >-
      Pointwise percentiles of the curves behind Table 1 as described, a panel for each constraint.
      Brunk and SS are drawn beside the monotone and the convex fits. Table 1 has no SCSS-Mixed in
      Example 4, so it is fitted here to the same data sets. The paper claims an advantage at the
      boundaries, read as the outer tenth of the range at each end. There the roughness of an
      interval is the summed change of slope of its two edges, taken at whole values of x. A figure replicates if SCSS is
      smoother than each other spline in its panel. SCSS is smoother in {smoother} of the
      {comparisons} comparisons, and its interval is narrower in {narrower}.
    figures:
      "A1": Percentiles (2.5% and 97.5%) of the estimators in Example 4, normal errors.
      "A2": Percentiles (2.5% and 97.5%) of the estimators in Example 4, t errors.
      "A3": Percentiles (2.5% and 97.5%) of the estimators in Example 4, beta errors.
      "A4": Percentiles (2.5% and 97.5%) of the estimators in Example 5, normal errors.
      "A5": Percentiles (2.5% and 97.5%) of the estimators in Example 5, t errors.
      "A6": Percentiles (2.5% and 97.5%) of the estimators in Example 5, beta errors.
    claims:
      - item: "Fig. A1: intervals at the boundaries"
        place: section 5
        statement: those of SCSS are smoother, especially at the boundaries
        holds: smoother_1
        obtained: >-
          smoother in {A1[smoother]} and narrower in {A1[narrower]} of {A1[comparisons]} comparisons
        reason: &knots The measure depends on the knots of RS and BS, and on Monte Carlo noise.
      - item: "Fig. A2: intervals at the boundaries"
        place: section 5
        statement: those of SCSS are smoother, especially at the boundaries
        holds: smoother_2
        obtained: >-
          smoother in {A2[smoother]} and narrower in {A2[narrower]} of {A2[comparisons]} comparisons
        reason: *knots
      - item: "Fig. A3: intervals at the boundaries"
        place: section 5
        statement: those of SCSS are smoother, especially at the boundaries
        holds: smoother_3
        obtained: >-
          smoother in {A3[smoother]} and narrower in {A3[narrower]} of {A3[comparisons]} comparisons
        reason: *knots
      - item: "Fig. A4: intervals at the boundaries"
        place: section 5
        statement: those of SCSS are smoother, especially at the boundaries
        holds: smoother_4
        obtained: >-
          smoother in {A4[smoother]} and narrower in {A4[narrower]} of {A4[comparisons]} comparisons
        reason: *knots
      - item: "Fig. A5: intervals at the boundaries"
        place: section 5
        statement: those of SCSS are smoother, especially at the boundaries
        holds: smoother_5
        obtained: >-
          smoother in {A5[smoother]} and narrower in {A5[narrower]} of {A5[comparisons]} comparisons
        reason: *knots
      - item: "Fig. A6: intervals at the boundaries"
        place: section 5
        statement: those of SCSS are smoother, especially at the boundaries
        holds: smoother_6
        obtained: >-
          smoother in {A6[smoother]} and narrower in {A6[narrower]} of {A6[comparisons]} comparisons
        reason: *knots
      - item: "Fig. A1: a wrong shape"
        place: section 5
        statement: on [-10, 0] the function falls, and SCSS-Monotone cannot
        holds: misspecified
        obtained: the function changes by {changes[0]:+.3f}, the mean fit by {changes[1]:+.3f}

  - name: convergence
    table: table2_published.csv
    replicates: 50
    title: Convergence (Table 2)
    setting: >-
      Example 5 with normal errors: {replicates} samples, each grown from the smallest n to the
      largest, fitted in the low-rank form with {n_knots} knots and 10-fold cross-validation. The
      squared error is integrated over [-10, 10]. The paper states neither the scale of Table 2 nor
      its number of replicates, so only the trend is judged: the slope of log error on log n,
      averaged over the samples, must be below zero with 95% confidence. Parentheses hold standard
      errors.
    figures:
      "2": >-
        Convergence of SCSS in Example 5 under the convex constraint. The errors are on log axes.
        Table 2 is moved to the same mean height, since its scale is not stated.
      "A7": The same under the monotone constraint.
      "A8": The same under both constraints.
    claims:
      - item: "Table 2: Monotone"
        place: Table 2
        statement: the error falls as n grows
        holds: Monotone_falls
        obtained: slope {Monotone_slope}; the printed values have {Monotone_printed_slope:.2f}
      - item: "Table 2: Convex"
        place: Table 2
        statement: the error falls as n grows
        holds: Convex_falls
        obtained: slope {Convex_slope}; the printed values have {Convex_printed_slope:.2f}
      - item: "Table 2: Mixed"
        place: Table 2
        statement: the error falls as n grows
        holds: Mixed_falls
        obtained: slope {Mixed_slope}; the printed values have {Mixed_printed_slope:.2f}
      - item: "Fig. 2: convergence"
        place: section 5
        statement: SCSS-Convex gets closer to the true function
        holds: Convex_closer
        obtained: from the smallest n to the largest, the error changes by {Convex_gain}
      - item: "Fig. A7: convergence"
        place: section 5
        statement: SCSS-Monotone gets closer to the true function
        holds: Monotone_closer
        obtained: from the smallest n to the largest, the error changes by {Monotone_gain}
      - item: "Fig. A8: convergence"
        place: section 5
        statement: SCSS-Mixed gets closer to the true function
        holds: Mixed_closer
        obtained: from the smallest n to the largest, the error changes by {Mixed_gain}

  - name: low_rank
    replicates: 4
    title: The low-rank form (section 4.1)
    setting: >-
      K interior knots at quantiles of x stand in for a knot at every x. For K = 30, {samples}
      samples of {n} points from the five examples are fitted under their true shapes in both forms,
      at the lam that the low-rank form chooses. For K = n - 2, the paper's B-splines and penalty
      matrix are built apart from the library, and solved without a constraint at three values of lam.
    claims:
      - item: "Text: K = 30"
        place: section 4.1
        statement: thirty knots approximate the full fit well
        holds: adequate
        obtained: >-
          the two fits are apart by {mean_share:.0%} of the full fit's error on average, and by
          at most {largest_share:.0%}
        note: Read as below 10% on average. Distances are root mean squares at the data.
        reason: The paper gives no measure of the approximation.
      - item: "Text: K = n - 2"
        place: section 4.1
        statement: the low-rank form is then the full one
        holds: same
        obtained: the fitted values differ by {gap}

  - name: auto_mpg
    dataset: auto_mpg
    title: Fuel consumption of cars (section 6)
    setting: >-
      Free and decreasing smoothing splines with a knot at every distinct x, each with its own lam
      from 10-fold cross-validation. The paper prints neither its lam nor its folds.
    figures:
      "3": Unconstrained (SS) and monotone (SCSS) splines for miles per gallon against weight.
      "4": The same against displacement.
    claims:
      - {item: "Fig. 3: observations", place: section 6, printed: "398", value: rows}
      - item: "Fig. 3: the constraint changes little"
        place: section 6
        statement: SS is monotone, and SCSS-Monotone almost overlaps it
        holds: weight_overlap
        obtained: >-
          SS rises by {weight_free_rise:.3f} mpg in all; the curves are at most {weight_gap:.3f} mpg
          apart
        note: Read as within a hundredth of the range of the response, {mpg_range:.1f} mpg.
      - item: "Fig. 4: the constraint is needed"
        place: section 6
        statement: SS is wiggly and not monotone, and SCSS-Monotone is monotone
        holds: displacement_needs_constraint
        obtained: >-
          SS rises by {displacement_free_rise:.2f} mpg in all, SCSS-Monotone by
          {displacement_monotone_rise:.2f}

misprints:
  - The method is called SSCS in places; it is SCSS.
  - Section 5 cites Figures 5 to 10, which are numbered A1 to A6.
  - The proofs of Theorems 3.1 and 3.2 cite inequality (6b), which is numbered (5b).
  - The proof of Theorem 3.2 calls the second derivative the first.
