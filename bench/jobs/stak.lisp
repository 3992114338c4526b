(defvar *x*)
(defvar *y*)
(defvar *z*)

(defun stak (*x* *y* *z*) (stak-step))

(defun stak-step ()
  (if (< *y* *x*)
      (stak (stak (1- *x*) *y* *z*) (stak (1- *y*) *z* *x*) (stak (1- *z*) *x* *y*))
      *z*))

(defun job () (stak 18 12 6))
