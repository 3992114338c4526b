(defun counter (n) (if (= n 0) nil (cons n (counter (1- n)))))

(defun shorter (x y) (and y (or (null x) (shorter (cdr x) (cdr y)))))

(defun takl (x y z)
  (if (shorter y x) (takl (takl (cdr x) y z) (takl (cdr y) z x) (takl (cdr z) x y)) z))

(defun job () (length (takl (counter 18) (counter 12) (counter 6))))
