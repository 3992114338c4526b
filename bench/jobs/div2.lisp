(defun by-loop (l) (do ((l l (cddr l)) (half nil (cons (car l) half))) ((null l) half)))

(defun by-recursion (l) (if (null l) nil (cons (car l) (by-recursion (cddr l)))))

(defun job ()
  (let ((l (loop for i from 1 to 200 collect i)) a b)
    (dotimes (i 500) (setq a (by-loop l) b (by-recursion l)))
    (+ (length a) (length b))))
