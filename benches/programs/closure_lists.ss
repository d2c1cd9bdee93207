;; Builds, maps, filters, merge sorts and folds lists that are nothing but closures.
(import (chezscheme))

(define nil (lambda (if-nil) (lambda (if-cons) if-nil)))
(define (kons head tail) (lambda (if-nil) (lambda (if-cons) ((if-cons head) tail))))

(define (randoms count seed)
  (if (= count 0) nil (kons seed (randoms (- count 1) (remainder (* seed 48271) 2147483647)))))

(define (list-map f items)
  ((items nil) (lambda (head) (lambda (tail) (kons (f head) (list-map f tail))))))

(define (list-filter wanted? items)
  ((items nil)
   (lambda (head)
     (lambda (tail)
       (if (wanted? head) (kons head (list-filter wanted? tail)) (list-filter wanted? tail))))))

(define (list-fold f acc items)
  ((items acc) (lambda (head) (lambda (tail) (list-fold f ((f acc) head) tail)))))

(define (merge-two left right)
  ((left right)
   (lambda (a)
     (lambda (after-a)
       ((right left)
        (lambda (b)
          (lambda (after-b)
            (if (<= a b)
                (kons a (merge-two after-a right))
                (kons b (merge-two left after-b))))))))))

(define (merge-pairs runs)
  ((runs nil)
   (lambda (first)
     (lambda (others)
       ((others runs)
        (lambda (second) (lambda (rest) (kons (merge-two first second) (merge-pairs rest)))))))))

(define (merge-all runs)
  ((runs nil)
   (lambda (first)
     (lambda (others) ((others first) (lambda (_) (lambda (_) (merge-all (merge-pairs runs)))))))))

(define (merge-sort items) (merge-all (list-map (lambda (x) (kons x nil)) items)))

(define (rounds turn total)
  (if (= turn 0)
      total
      (let ([numbers (list-filter (lambda (x) (not (= (remainder x 3) 0)))
                                  (list-map (lambda (x) (remainder x 10007)) (randoms 1000 turn)))]
            [mix (lambda (hash) (lambda (x) (remainder (+ (* hash 31) x) 1000003)))])
        (rounds (- turn 1) (+ total (list-fold mix 0 (merge-sort numbers)))))))

(display (rounds 3000 0))
(newline)
