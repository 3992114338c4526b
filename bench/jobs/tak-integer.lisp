(defun tak (x y z)
  (declare (fixnum x y z))
  (if (< y x) (tak (tak (1- x) y z) (tak (1- y) z x) (tak (1- z) x y)) z))

(defun job () (tak 18 12 6))
