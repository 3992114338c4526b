by_loop([], Half, Half).
by_loop([X, _|L], Sofar, Half) :- by_loop(L, [X|Sofar], Half).

by_recursion([], []).
by_recursion([X, _|L], [X|Half]) :- by_recursion(L, Half).

both(L, A, B) :- by_loop(L, [], A), by_recursion(L, B).

job(N) :-
    numlist(1, 200, L),
    forall(between(2, 500, _), both(L, _, _)),
    both(L, A, B), length(A, NA), length(B, NB), N is NA + NB.
