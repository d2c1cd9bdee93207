(import (chezscheme))

(define (below n m) (if (< n m) n (below (- n m) m)))

(define (random-list n seed)
  (if (= n 0) '() (cons seed (random-list (- n 1) (below (+ (* seed 5) 12345) 1000003)))))

(define (merge-two before xs ys)
  (cond [(null? xs) ys]
        [(null? ys) xs]
        [(before (car ys) (car xs)) (cons (car ys) (merge-two before xs (cdr ys)))]
        [else (cons (car xs) (merge-two before (cdr xs) ys))]))

(define (singletons items)
  (if (null? items) '() (cons (list (car items)) (singletons (cdr items)))))

(define (in-twos before runs)
  (if (or (null? runs) (null? (cdr runs)))
      runs
      (cons (merge-two before (car runs) (cadr runs)) (in-twos before (cddr runs)))))

(define (merge-all before runs)
  (cond [(null? runs) '()]
        [(null? (cdr runs)) (car runs)]
        [else (merge-all before (in-twos before runs))]))

(define (sort-by before items) (merge-all before (singletons items)))

(define (digest items sum)
  (if (null? items) sum (digest (cdr items) (below (+ (* sum 3) (car items)) 1000003))))

(define (rounds turn sum)
  (if (= turn 0)
      sum
      (rounds (- turn 1) (digest (sort-by (lambda (a b) (< a b)) (random-list 5000 turn)) sum))))

(display (rounds 300 0))
(newline)
