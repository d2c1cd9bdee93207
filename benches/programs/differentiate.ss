;; Differentiates random formulas three times each, simplifies the results and weighs them.
;; A formula is a tag paired with a payload:
;;   (0 . number)    (1 . variable)    (2 a . b) sum    (3 a . b) product
;;   (4 a . exponent)    (5 . a) sine    (6 . a) cosine
(import (chezscheme))

(define (below n m) (if (< n m) n (below (- n m) m)))
(define (next seed) (below (+ (* seed 5) 12345) 1000003))
(define (number n) (cons 0 n))
(define (binary tag a b) (cons tag (cons a b)))
(define (is? n e) (and (= (car e) 0) (= (cdr e) n)))

(define (same? a b)
  (and (= (car a) (car b))
       (cond [(< (car a) 2) (= (cdr a) (cdr b))]
             [(< (car a) 4) (and (same? (cadr a) (cadr b)) (same? (cddr a) (cddr b)))]
             [(= (car a) 4) (and (= (cddr a) (cddr b)) (same? (cadr a) (cadr b)))]
             [else (same? (cdr a) (cdr b))])))

(define (power a n) (cond [(= n 0) (number 1)] [(= n 1) a] [else (binary 4 a n)]))

;; A constant factor goes to the left, where it meets the others.
(define (product a b)
  (cond [(= (car a) 0)
         (cond [(= (cdr a) 0) a]
               [(= (cdr a) 1) b]
               [(= (car b) 0) (number (* (cdr a) (cdr b)))]
               [(and (= (car b) 3) (= (caadr b) 0))
                (product (number (* (cdr a) (cdadr b))) (cddr b))]
               [else (binary 3 a b)])]
        [(= (car b) 0) (product b a)]
        [(same? a b) (power a 2)]
        [else (binary 3 a b)]))

(define (sum a b)
  (cond [(is? 0 a) b]
        [(is? 0 b) a]
        [(and (= (car a) 0) (= (car b) 0)) (number (+ (cdr a) (cdr b)))]
        [(same? a b) (product (number 2) a)]
        [else (binary 2 a b)]))

(define (simplify e)
  (let ([tag (car e)])
    (cond [(< tag 2) e]
          [(= tag 2) (sum (simplify (cadr e)) (simplify (cddr e)))]
          [(= tag 3) (product (simplify (cadr e)) (simplify (cddr e)))]
          [(= tag 4) (power (simplify (cadr e)) (cddr e))]
          [else (cons tag (simplify (cdr e)))])))

(define (derive x e)
  (let ([tag (car e)] [payload (cdr e)])
    (cond [(= tag 0) (number 0)]
          [(= tag 1) (number (if (= payload x) 1 0))]
          [(= tag 2) (binary 2 (derive x (car payload)) (derive x (cdr payload)))]
          [(= tag 3)
           (binary 2
                   (binary 3 (derive x (car payload)) (cdr payload))
                   (binary 3 (car payload) (derive x (cdr payload))))]
          [(= tag 4)
           (binary 3
                   (binary 3 (number (cdr payload)) (binary 4 (car payload) (- (cdr payload) 1)))
                   (derive x (car payload)))]
          [(= tag 5) (binary 3 (cons 6 payload) (derive x payload))]
          [else (binary 3 (binary 3 (number -1) (cons 5 payload)) (derive x payload))])))

(define (weigh e)
  (let ([tag (car e)])
    (cond [(< tag 2) (+ 1 (cdr e))]
          [(< tag 4) (+ tag (weigh (cadr e)) (weigh (cddr e)))]
          [(= tag 4) (+ (cddr e) (weigh (cadr e)))]
          [else (+ tag (weigh (cdr e)))])))

(define (formula depth seed)
  (let ([left (next seed)])
    (cond [(= depth 0)
           (cond [(< seed 500000) (cons 1 0)] [(< seed 750000) (cons 1 1)] [else (number 3)])]
          [(< seed 700000)
           (binary (if (< seed 350000) 2 3)
                   (formula (- depth 1) left)
                   (formula (- depth 1) (next (+ left (* depth 7919)))))]
          [(< seed 800000) (binary 4 (formula (- depth 1) left) 3)]
          [else (cons (if (< seed 900000) 5 6) (formula (- depth 1) left))])))

(define (step x e) (simplify (derive x e)))

(define (rounds turn seed total)
  (if (= turn 0)
      total
      (rounds (- turn 1) (next seed) (+ total (weigh (step 0 (step 1 (step 0 (formula 5 seed)))))))))

(display (rounds 30000 1 0))
(newline)
