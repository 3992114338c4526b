(defun deriv (e)
  (cond ((atom e) (if (eq e 'x) 1 0))
        ((eq (car e) 'plus) (cons 'plus (mapcar #'deriv (cdr e))))
        ((eq (car e) 'times)
         (list 'times e (cons 'plus (mapcar (lambda (f) (list 'quotient (deriv f) f)) (cdr e)))))
        (t (error "no derivative"))))

(defun leaves (e) (cond ((null e) 0) ((atom e) 1) (t (+ (leaves (car e)) (leaves (cdr e))))))

(defun job ()
  (leaves (loop repeat 1000
                for d = (deriv '(plus (times 3 x x) (times a x x) (times b x) 5))
                finally (return d))))
