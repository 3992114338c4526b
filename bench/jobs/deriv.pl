deriv([plus|Terms], [plus|Ds]) :- !, maplist(deriv, Terms, Ds).
deriv([times|Factors], [times, [times|Factors], [plus|Ds]]) :- !, maplist(share, Factors, Ds).
deriv(x, 1) :- !.
deriv(_, 0).

share(F, [quotient, D, F]) :- deriv(F, D).

once_more(D) :- deriv([plus, [times, 3, x, x], [times, a, x, x], [times, b, x], 5], D).

job(N) :- forall(between(2, 1000, _), once_more(_)), once_more(D), flatten(D, Leaves), length(Leaves, N).
