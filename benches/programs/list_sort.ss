(import (chezscheme))

(define (below n m) (if (< n m) n (below (- n m) m)))

(define (random-list n seed)
  (if (= n 0) '() (cons seed (random-list (- n 1) (below (+ (* seed 5) 12345) 1000003)))))

(define (keep-if keep items)
  (cond [(null? items) '()]
        [(keep (car items)) (cons (car items) (keep-if keep (cdr items)))]
        [else (keep-if keep (cdr items))]))

(define (quicksort items)
  (if (null? items)
      '()
      (let ([pivot (car items)])
        (append (quicksort (keep-if (lambda (x) (< x pivot)) (cdr items)))
                (cons pivot (quicksort (keep-if (lambda (x) (> x (- pivot 1))) (cdr items))))))))

(define (digest items sum)
  (if (null? items) sum (digest (cdr items) (below (+ (* sum 3) (car items)) 1000003))))

(define (rounds turn sum)
  (if (= turn 0) sum (rounds (- turn 1) (digest (quicksort (random-list 5000 turn)) sum))))

(display (rounds 500 0))
(newline)
