(defun join (a l) (if (null a) l (cons (car a) (join (cdr a) l))))

(defun nrev (l) (if (null l) nil (join (nrev (cdr l)) (list (car l)))))

(defun job ()
  (let ((l (loop for i from 1 to 30 collect i)) reversed)
    (dotimes (i 100) (setq reversed (nrev l)))
    (car reversed)))
