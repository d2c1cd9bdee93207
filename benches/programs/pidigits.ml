let rec digits n k q r t sum =
  if n = 0 then sum
  else
    let low = Z.((q * ~$3) + r) in
    let digit = Z.(low / t) in
    let below = Z.(digit * t) in
    if Z.(lt (low + q) (below + t)) && Z.leq below r then
      digits (n - 1) k Z.(q * ~$10) Z.((r - below) * ~$10) t (sum + Z.to_int digit)
    else
      let odd = Z.of_int ((2 * k) + 1) in
      digits n (k + 1) Z.(q * ~$k) Z.(((q * ~$2) + r) * odd) Z.(t * odd) sum

let () = Printf.printf "%d\n" (digits (int_of_string Sys.argv.(1)) 1 Z.one Z.zero Z.one 0)
