(import (chezscheme))

(define zero (lambda (f) (lambda (x) x)))
(define succ (lambda (n) (lambda (f) (lambda (x) (f ((n f) x))))))
(define plus (lambda (m) (lambda (n) (lambda (f) (lambda (x) ((m f) ((n f) x)))))))
(define times (lambda (m) (lambda (n) (lambda (f) (m (n f))))))
(define pred
  (lambda (n)
    (lambda (f)
      (lambda (x) (((n (lambda (g) (lambda (h) (h (g f))))) (lambda (_) x)) (lambda (u) u))))))
(define minus (lambda (m) (lambda (n) ((n pred) m))))

(define (encode k) (if (= k 0) zero (succ (encode (- k 1)))))
(define (decode n) ((n (lambda (k) (+ k 1))) 0))

(define (rounds turn total)
  (if (= turn 0)
      total
      (let* ([n (encode turn)]
             [cube ((times n) ((times n) ((plus n) n)))])
        (rounds (- turn 1) (+ total (decode cube) (decode ((minus ((times n) n)) n)))))))

(display (rounds 100 0))
(newline)
