merged([], L, L) :- !.
merged(L, [], L) :- !.
merged([X|Xs], [Y|Ys], Merged) :-
    (   X =< Y
    ->  Merged = [X|Rest], merged(Xs, [Y|Ys], Rest)
    ;   Merged = [Y|Rest], merged([X|Xs], Ys, Rest)
    ).

dealt([], A, B, Sorted) :- sorted(A, SA), sorted(B, SB), merged(SA, SB, Sorted).
dealt([X|Rest], A, B, Sorted) :- dealt(Rest, B, [X|A], Sorted).

sorted([], []) :- !.
sorted([X], [X]) :- !.
sorted(L, Sorted) :- dealt(L, [], [], Sorted).

scattered(0, []) :- !.
scattered(N, [X|Rest]) :- X is N * 7919 mod 1009, M is N - 1, scattered(M, Rest).

weighed([], _, Sum, Sum).
weighed([X|Rest], I, Sofar, Sum) :- J is I + 1, S is Sofar + I * X, weighed(Rest, J, S, Sum).

job(Sum) :- scattered(1000, L), sorted(L, Sorted), weighed(Sorted, 1, 0, Sum).
