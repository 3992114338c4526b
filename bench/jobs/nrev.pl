join([], L, L).
join([X|Rest], L, [X|Joined]) :- join(Rest, L, Joined).

nrev([], []).
nrev([X|Rest], Reversed) :- nrev(Rest, R), join(R, [X], Reversed).

job(First) :- numlist(1, 30, L), forall(between(2, 100, _), nrev(L, _)), nrev(L, [First|_]).
