(defun middle (row stamp)
  (loop for j from 2 to (floor (length row) 2) do (rplaca row stamp) (setq row (cdr row)))
  row)

(defun job ()
  (let ((rows (loop for i from 1 to 10 collect (loop for j from 1 to (* 10 i) collect j))))
    (loop for stamp from 1 to 200 do
      (loop for a in rows for b in (cdr rows) do
        (rotatef (cdr (middle a stamp)) (cdr (middle b stamp)))
        (nconc a (list stamp))
        (rplacd b (cddr b))))
    (loop for row in rows sum (reduce #'+ row))))
