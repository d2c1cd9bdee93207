type stream = Next of int * (unit -> stream)

let rec from n = Next (n, fun () -> from (n + 1))

let rec filter keep (Next (x, rest)) =
  if keep x then Next (x, fun () -> filter keep (rest ())) else filter keep (rest ())

let rec sieve (Next (prime, rest)) =
  Next (prime, fun () -> sieve (filter (fun x -> x mod prime <> 0) (rest ())))

let rec nth n (Next (x, rest)) = if n = 0 then x else nth (n - 1) (rest ())

let () = Printf.printf "%d\n" (nth (int_of_string Sys.argv.(1)) (sieve (from 2)))
