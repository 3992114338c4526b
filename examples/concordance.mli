% lisp70 run examples/concordance.mli --dialect stanford

  A word count in the style of the Stanford AI Laboratory: one block, dynamic variables, aliases made by
  DEFINE, vectors, and arguments that may be left out. %

BEGIN

SPECIAL ?!WORDS, ?!NOISE;
NEW ?!WORDS, ?!NOISE;

DEFINE CAR PREFIX α, CDR PREFIX β, THEN ⊃, LAMBDA λ;

MACRO BUMP (FORM);  <'PUTPROP, FORM[2], <'ADD1, <'OR, <'GET, FORM[2], '(QUOTE COUNT)>, 0>>, '(QUOTE COUNT)>;

EXPR TALLY! (TEXT);
   FOR NEW W IN TEXT DO
      IF ¬(W ε ?!NOISE) ⊃
         BEGIN
            IF ¬W.COUNT ⊃ ?!WORDS ← W CONS ?!WORDS;
            BUMP(W);
         END;

EXPR COUNT_OF (W);  W.COUNT;

SPECIAL BEFORE;

% INSERT uses the BEFORE that RANKED was given. %
EXPR RANKED (L, BEFORE);
   BEGIN  NEW SORTED;
      IF NULL BEFORE ⊃ BEFORE ← FUNCTION(λ (A, B); A.COUNT GREATERP B.COUNT);
      FOR NEW W IN REVERSE L DO SORTED ← INSERT(W, SORTED);
      RETURN SORTED;
   END;

EXPR INSERT (W, L);
   IF NULL L | BEFORE(W, αL) ⊃ W CONS L ELSE αL CONS INSERT(W, βL);

EXPR STARS (N);  FOR NEW I ← 1 TO N; CAT "*";

?!NOISE ← '(A THE OF IS AND);
TALLY! '(A ROSE IS A ROSE IS A ROSE AND THE NAME OF THE ROSE IS THE NAME OF A FLOWER AND A THORN);

BEGIN  NEW TOP, BEST, OTHERS;
   TOP ← RANKED(?!WORDS) ↑ 3;
   '(BEST.OTHERS) ←⊗ TOP;
   FOR NEW W IN TOP DO PRINTSTR W CAT TAB CAT STARS COUNT_OF W;
   PRINT <BEST, 'BEATS, OTHERS, 'BY, BEST.COUNT -⊗ COUNT_OF⊗ OTHERS>;
   PRINT <'ALSO:, RANKED(?!WORDS) ↓ 3>;
   TERPRI NIL;
END;

END.
