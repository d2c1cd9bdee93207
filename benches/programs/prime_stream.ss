(import (chezscheme))

;; Each rest is asked for once, so a plain thunk does all that `delay` would, and is cheaper.
(define (from n) (cons n (lambda () (from (+ n 1)))))
(define (rest numbers) ((cdr numbers)))

(define (strike step next numbers)
  (let ([n (car numbers)])
    (cond [(< n next) (cons n (lambda () (strike step next (rest numbers))))]
          [(= n next) (strike step (+ next step) (rest numbers))]
          [else (strike step (+ next step) numbers)])))

(define (sieve numbers)
  (let ([prime (car numbers)])
    (cons prime (lambda () (sieve (strike prime (* prime prime) (rest numbers)))))))

(define (total count numbers sum)
  (if (= count 0) sum (total (- count 1) (rest numbers) (+ sum (car numbers)))))

(display (total 8000 (sieve (from 2)) 0))
(newline)
